"""Level control from a transducer or bubbler, checked against the high float."""

from wetwell.core.backup import Backup
from wetwell.core.filters import Float
from wetwell.core.level import Level
from wetwell.core.transducer import Transducer
from wetwell.core.trend import BAND_MM, WINDOW_MS, Trend
from wetwell.core.zones import AT_LAG, AT_START, BELOW_CUTOUT, BELOW_STOP, NEVER, WORKING, Zones
from wetwell.signals import FLOAT_HIGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

EMPTY_MS = 30000
LOOK_MS = 45000  # with the pumps stopped, to see whether heavy inflow held the level still
FROZEN_MS = 200000  # long enough to have tried both pumps, short enough to be running dry


class AnalogueLevel(Level):
    """The sensor can be wrong in three ways, and each has its own way back.

    Its signal is impossible: it is out of control until it has been good for a while.
    It is stuck, having held still under pumping: out of control until it agrees with the float.
    It reads low, as the float has shown: it stays in control, since it can only call too late.
    """

    CARRIED = ("_stuck", "_reads_low", "_float", "_contradicted", "sensor", "_backup")

    def __init__(self, settings: "Settings") -> None:
        super().__init__(settings)
        self.sensor = Transducer(settings)
        self._zones = Zones(settings)
        self._trend = Trend(self._pace, settings["timing.no_fall_s"] * 1000)
        self._float = Float(FLOAT_HIGH)
        self._backup = Backup(settings)
        self._has_float: bool = settings["level_sensor.high_float"]
        self._high_mm: int = settings["levels.high_mm"]
        self._tolerance_mm: int = settings["level_sensor.mismatch_mm"]
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._lag_why = "lag_level" if settings["levels.lag_start_mm"] else "high_level"
        self._intake_mm: int = settings["well.intake_mm"]
        self._stop_mm: int = settings["levels.stop_mm"]
        self._overflow_mm: int = settings["well.overflow_mm"]
        # No pump can draw far below its intake, so a bubbler that says so has lost its air.
        bubbler = settings["level_sensor.type"] == "bubbler"
        self._airless_mm = self._intake_mm // 2 if bubbler and self._intake_mm >= 100 else -NEVER
        self._stuck = False
        self._look = 0
        self._reads_low = False
        self._reads_high = False
        self._contradicted = False  # by the float, in the present lift
        self._probing = False

    def reading_mm(self) -> "int | None":
        return self.sensor.level_mm if self.sensor.known and self.sensor.doubt <= 0 else None

    def losing_faster(self) -> bool:
        return self._trend.losing_faster()

    def reset(self) -> None:
        self._reads_low = False
        self._stuck = self._stuck and not self._trend.moved

    def _sense(self, contacts: int, loop_ua: int, turning: int, driven: int, dt: int) -> int:
        sensor, high_float, backup = self.sensor, self._float, self._backup
        sensor.step(loop_ua, not (self.call or driven), dt)
        self.purging = sensor.purging
        sound = sensor.known and self._supervise(turning, dt)
        if high_float.step(contacts, dt):
            self._float_moved(sound, driven)
            high_float.heeded = high_float.up
        usable = sound and not self._stuck
        zone = self._zones.step(sensor.level_mm, dt) if sensor.known else BELOW_STOP
        confirmed = usable and sensor.slow_mm >= self._high_mm - self._tolerance_mm

        if usable:
            self._follow_sensor(zone, confirmed and high_float.up, driven)
        elif self._cycle:
            self._cycle = 0
            self.why = "sensor_fault"
        if high_float.up or self._stuck or backup.calling:
            self._run_backup(sound, confirmed, zone, driven, dt)
        if not self.call or (confirmed and high_float.up):
            self._trend.still_ms = 0  # nothing is expected to move, or the well may be brim full

        self._report(usable, confirmed, zone)
        if backup.calling and not self._probing:
            return self._all
        return self._cycle or int(backup.calling)

    def _supervise(self, turning: int, dt: int) -> bool:
        """True while the signal is sound, though its reading may still be wrong."""
        sensor, trend = self.sensor, self._trend
        level = sensor.slow_mm
        if level < self._airless_mm or (level > self._high_mm and self._off_the_scale(level)):
            sensor.distrust()
        if sensor.doubt > 0:
            trend.restart()
            return False
        verdict = trend.step(level, turning, dt)
        if not self._stuck:
            self.verdict = verdict
            self.overwhelmed = trend.overwhelmed
            if trend.still_ms and self._held_still(level):
                self._stuck = True
                self.overwhelmed = trend.overwhelmed = trend.moved = False
                self._look = LOOK_MS
                self._run_on = 0
                self.why = "sensor_fault"
        elif trend.moved and (not self._has_float or (self._look > 0 and trend.overwhelmed)):
            self._stuck = False  # it was the inflow, or there is nothing to check it against
        if self._look > 0:
            self._look -= dt
        return True

    def _off_the_scale(self, level: int) -> bool:
        """Only a float that is down can prove this: a flooded well may read anything."""
        full_scale = self.sensor.zero_mm + self.sensor.range_mm
        ceiling = min(full_scale, self._overflow_mm + self._tolerance_mm)
        return self._has_float and not self._float.up and level >= ceiling

    def _held_still(self, level: int) -> bool:
        trend = self._trend
        if self._run_on > 0:
            # A fall that ends is the pump drawing air, so the reading should be at the intake.
            lowest = max(self._intake_mm, self.sensor.zero_mm) + self._tolerance_mm
            fell_mm = min(trend.still_ms, WINDOW_MS) * -trend.slope // WINDOW_MS
            return level > lowest and fell_mm > 4 * BAND_MM
        if self._float.up and self._in_the_sump():
            return False  # the float may be what is stuck
        return trend.still_ms >= (self._max_run_ms if trend.may_be_balanced() else FROZEN_MS)

    def _float_moved(self, sound: bool, driven: int) -> None:
        trend, backup = self._trend, self._backup
        if self._float.up:
            if sound and abs(self.sensor.slow_mm - self._high_mm) <= self._tolerance_mm:
                self._reads_low = False
                self._stuck = self._stuck and not trend.moved
            trend.moved = self._contradicted = self._probing = False
            backup.clear()
            return
        # A float that drops under pumping was telling the truth.
        truthful = driven and backup.calling and not backup.emptied
        backup.clear()
        if truthful:
            backup.run_for_backup_time()
            self._reads_low = self._reads_low or self._contradicted

    def _follow_sensor(self, zone: int, float_agrees: bool, driven: int) -> None:
        if zone >= AT_LAG:
            self._begin(self._all if zone == self._zones.high else zone - WORKING, self._lag_why)
            if float_agrees and self._cycle < self._all:
                self._begin(self._all, "high_float")
        elif float_agrees:
            self._begin(self._all, "high_float")
        elif zone == AT_START:
            self._begin(1, "start_level")
        elif zone <= BELOW_STOP and self._cycle:
            if self.why == "start_level":  # a whole cycle with no help from the float
                self._reads_low = False
            self._reach_stop_level(driven)
            self._zones.vary_start()

    def _run_backup(self, sound: bool, confirmed: bool, zone: int, driven: int, dt: int) -> None:
        backup, up = self._backup, self._float.up
        if self._stuck and sound and not up:
            # A stuck sensor that says high may be right, and the float the one at fault.
            margin = self._tolerance_mm if self._has_float else -self._tolerance_mm
            says_high = self.sensor.slow_mm >= self._high_mm + margin
            self._probing = says_high or (self._probing and backup.calling and zone > BELOW_STOP)
        else:
            self._probing = False
        asked = self._probing or (up and not confirmed)
        was_calling = backup.calling
        still_ms = self._trend.still_ms if sound else -1
        backup.step(asked, still_ms >= EMPTY_MS and self._looks_empty(), still_ms, driven, dt)
        if backup.calling:
            self.why = "bounded_run" if backup.capped or self._probing else "high_float"
        elif was_calling and not self._cycle:
            self.why = "run_cap" if asked else "timed_out"

    def _looks_empty(self) -> bool:
        """Whether a reading that holds still under pumping means that the pump is drawing air."""
        if self._probing:
            return self._has_float
        # A frozen sensor holds still too, so it gets the benefit of the doubt for one run.
        alive = self._trend.moved or self._backup.capped
        return alive and self._in_the_sump() and not self._trend.may_be_balanced()

    def _in_the_sump(self) -> bool:
        return self._intake_mm - self._tolerance_mm <= self.sensor.slow_mm <= self._stop_mm

    def _report(self, usable: bool, confirmed: bool, zone: int) -> None:
        up = self._float.up
        sensor_high = usable and zone == self._zones.high
        self.high = up or sensor_high
        self.urgent = sensor_high or (up and not self._backup.capped)
        self.water = usable and zone > BELOW_STOP
        self._at_start = usable and zone >= AT_START
        self.low = usable and zone == BELOW_CUTOUT
        self._beats_cutout = up if self._has_float else sensor_high

        if up and usable and not confirmed:
            self._contradicted = True
        self.unconfirmed = sensor_high and self._has_float and not up
        if not self.unconfirmed:
            self._reads_high = False
        elif self.sensor.slow_mm > self._high_mm + self._tolerance_mm:
            self._reads_high = True
        mismatch = self._reads_low or self._reads_high or (up and self._contradicted)
        self.mismatch = mismatch or (self._probing and self._has_float)
        self.sensor_fault = (self._stuck and self._look <= 0) or self.sensor.doubt > 0
        self.named = FLOAT_HIGH if self._float.chattering or (up and self._backup.emptied) else 0
