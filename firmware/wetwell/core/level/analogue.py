"""Level control from a transducer or bubbler and the high float, each the other's guard."""

from wetwell.core.finding import DOUBTED, ON_TRIAL, TRUSTED
from wetwell.core.level.floatcheck import HighFloat
from wetwell.core.level.habits import LONGEST_MS
from wetwell.core.level.level import FELL, MISLED, STUCK_UP, SWING_MM, TIMED_OUT, UNMOVED, Level
from wetwell.core.level.sensorcheck import (
    FAILED,
    FROZEN,
    OUT_OF_CONTROL,
    PROVING_MS,
    READS_HIGH,
    READS_LOW,
    SensorCheck,
)
from wetwell.core.level.trend import FALL_MM, Trend
from wetwell.core.level.zones import AT_LAG, AT_START, BELOW_CUTOUT, BELOW_STOP, WORKING, Zones
from wetwell.signals import FLOAT_HIGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.filters import Float
    from wetwell.core.level.level import Motors
    from wetwell.core.level.proof import FloatProof
    from wetwell.settings import Settings

PROVING_AFTER_S = 1200  # at the least


class AnalogueLevel(Level):
    KEPT = {"habits": "habits", "proof": "_proof"}
    CARRIED = Level.CARRIED + ("sensor", "_float")

    def __init__(self, motors: "Motors", settings: "Settings", events: "Events") -> None:
        super().__init__(motors, settings, events)
        self.sensor = SensorCheck(motors, settings, events)
        self._float = HighFloat(self.sensor, self.habits, settings, events)
        self.findings += [self.sensor, self._float.finding]
        self._zones = Zones(settings)
        self._trend = Trend(self.habits, motors)
        self._proof: FloatProof | None = None
        if settings["level_sensor.prove_float_days"]:
            from wetwell.core.level import proof

            self._proof = proof.FloatProof(self._float, settings, events)
        self._has_float: bool = settings["level_sensor.high_float"]
        self._high_mm: int = settings["levels.high_mm"]
        self._tolerance_mm: int = settings["level_sensor.mismatch_mm"]
        self._backup_ms: int = settings["level_sensor.backup_run_s"] * 1000
        self._lag_why = "lag_level" if settings["levels.lag_start_mm"] else "high_level"
        self._proving = 0  # milliseconds left for a proving run to get its answer
        self._proving_runs = 0  # in this rest

    def reading_mm(self) -> "int | None":
        transducer = self.sensor.transducer
        sound = transducer.known and transducer.doubt <= 0
        return transducer.level_mm - self.sensor.offset_mm if sound else None

    def floats(self) -> "list[Float]":
        return super().floats() + [self._float] * self._has_float

    def below_start(self) -> bool:
        level_mm = self.reading_mm()
        return super().below_start() and level_mm is not None and level_mm < self._zones.start_mm

    def proving_float(self) -> bool:
        return self._proof is not None and self.at_start

    def work_to_fall(self, backlog: int) -> int:
        return 2 * FALL_MM * self.habits.pace() if self.measured else super().work_to_fall(backlog)

    def reset(self) -> None:
        super().reset()
        if self.sensor.state in (READS_HIGH, READS_LOW):
            self.sensor.trust("reset")
        if not self._float.up:
            self._float.finding.judge(TRUSTED, "reset")

    def each_second(self, seconds: int) -> None:
        """A reading that has not moved for as long as a whole rest is asked to, by a short run."""
        super().each_second(seconds)
        habits, sensor = self.habits, self.sensor
        if not habits.rest_s:
            self._proving_runs = 0
        after_s = max(habits.longest_rest_s, PROVING_AFTER_S)
        running = self.call or self._motors.driven  # then a run would ask nothing new
        if running or sensor.still.ms // 1000 < min(after_s, LONGEST_MS // 1000):
            return
        # Each waits four times as long as the last, so that a quiet well is not drained by them.
        due = habits.rest_s >> 2 * self._proving_runs >= after_s
        wet = sensor.level_mm() > self._intake_mm + self._tolerance_mm
        if due and wet and self.measured and habits.learned():
            self._proving_runs += 1
            self._proving = 2 * PROVING_MS
            sensor.still.fall_ms = 0

    def _sense(self, contacts: int, loop_ua: int, dt: int) -> int:
        zone = self._read_sensor(loop_ua, dt)
        self._read_float(contacts, dt)
        if self.call and self.measured:
            self._watch_for_a_stall()
        self._report(zone)
        if self._proof and self._proof.step(self, self.sensor.level_mm(), dt):
            # The water is let up to the float and pumped down again, which is no high water.
            self.high = self.urgent = self.unconfirmed = self.mismatch = False
            if self._proof.pumping():
                self._begin(1, "float_proof")
            return self._cycle
        if self.measured:
            self._follow_sensor(zone)
        elif self._cycle:
            self._cycle = 0
            self.why = "sensor_fault"
        call = self._obey_float() or self._cycle
        if self._proving > 0:
            return self._prove_sensor(call, dt)
        return call

    def _read_sensor(self, loop_ua: int, dt: int) -> int:
        sensor, transducer = self.sensor, self.sensor.transducer
        transducer.step(loop_ua, not (self.call or self._motors.driven), dt)
        self.purging = transducer.purging
        sensor.step(self._has_float and not self._float.up, dt)
        self.measured = transducer.known and sensor.state not in OUT_OF_CONTROL
        if not transducer.known:
            return BELOW_STOP
        if sensor.state == FAILED:
            self._trend.forget()
        else:
            self.verdict = self._trend.step(transducer.slow_mm, dt)
            self.fill = self._trend.fill or 0
            if self.verdict == UNMOVED:
                self.inflow = self.fill
        return self._zones.step(transducer.level_mm - sensor.offset_mm, dt)

    def _read_float(self, contacts: int, dt: int) -> None:
        high_float = self._float
        if high_float.step(contacts, dt):
            if high_float.up:
                high_float.lifted(self.measured and self._trend.fill is not None)
            else:
                self._float_dropped()
            high_float.heeded = high_float.up
        if high_float.up and self.measured:
            if high_float.found_stuck(self._motors.empty, self.overwhelmed()):
                self._end_misled("run_cap")
            elif high_float.finding.state == STUCK_UP and not self.call:
                high_float.review_rest()

    def _float_dropped(self) -> None:
        """One that drops under pumping was telling the truth."""
        finding = self._float.finding
        truthful = self._motors.driven and finding.state != STUCK_UP
        if truthful and self.measured and finding.state != TRUSTED:
            self.sensor.float_was_right()
        if truthful and (not self.measured or self.sensor.state == READS_LOW):
            self._timed = self._backup_ms
            self._reckoning.fix(self._high_mm)
            self.verdict = FELL
        finding.judge(TRUSTED, "dropped")

    def _watch_for_a_stall(self) -> None:
        sensor = self.sensor
        if self._float.up and self._float.finding.state != STUCK_UP:
            if self._float.finding.state == TRUSTED:
                sensor.still.pumped_ms = 0  # the well may be brim full
            return  # and nothing else would call the pumps back
        if self._proving > 0:
            stalled = sensor.stalled_in_a_proving_run()
        elif self._cycle:
            stalled = sensor.stalled_in_a_cycle(self.overwhelmed())
        else:
            stalled = sensor.stalled_in_a_timed_run(self.overwhelmed())
        if stalled:
            self.measured = sensor.state not in OUT_OF_CONTROL
            self._end_misled("sensor_fault")

    def _end_misled(self, why: str) -> None:
        self.sensor.still.restart(self.sensor.transducer.slow_mm)
        self.habits.spoil()
        self.verdict = MISLED
        self._cycle = self._run_on = self._proving = 0
        self.why = why

    def _follow_sensor(self, zone: int) -> None:
        if zone >= AT_START and not self._cycle and not self._timed:
            self.habits.called(self.sensor.level_mm() - self._stop_mm)
        if zone >= AT_LAG:
            self._begin(self._all if zone == self._zones.high else zone - WORKING, self._lag_why)
        elif zone == AT_START:
            self._begin(1, "start_level")
        elif zone <= BELOW_STOP and self._cycle:
            if self.why == "start_level":
                self.sensor.ran_a_cycle()
            self._reach_stop_level()
            self._zones.vary_start()

    def _obey_float(self) -> int:
        """The pumps that it calls, for as long as it is up and then for the backup time."""
        state = self._float.finding.state
        guarded = self.measured or self.sensor.state == ON_TRIAL  # whose rest is short
        if self._float.up and not (state == STUCK_UP and guarded):
            if state == DOUBTED and self.measured:
                self.why = "bounded_run"
                return self._cycle or 1
            if state != TRUSTED or not self.measured:
                self.why = "high_float"
            elif self._cycle < self._all:  # the two agree, so the sensor will end this cycle
                self._begin(self._all, "high_float")
            return self._all
        if self._timed > 0:
            return self._all
        if self.why == "high_float" and not self._cycle:
            self.why = "timed_out"
            self.verdict = TIMED_OUT
        return 0

    def _prove_sensor(self, call: int, dt: int) -> int:
        """Any other call puts an end to it, and so does the first fall of the reading."""
        if call or self.sensor.still.fall_ms:
            self._proving = 0
        elif self.why == "proving_run":  # the time before it was called is not the run's
            self._proving -= dt
        if not call:
            self.why = "proving_run" if self._proving > 0 else "timed_out"
        return call or int(self._proving > 0)

    def _report(self, zone: int) -> None:
        measured, state = self.measured, self.sensor.state
        up, float_state = self._float.up, self._float.finding.state
        float_is_stuck = float_state == STUCK_UP or float_state == DOUBTED
        sensor_high = measured and zone == self._zones.high
        self.high = up or sensor_high
        self.urgent = sensor_high or (up and not (measured and float_is_stuck))
        self.unconfirmed = sensor_high and self._has_float and not up
        self.topped = up if self._has_float else sensor_high
        self.water = measured and zone > BELOW_STOP
        self.low = measured and zone == BELOW_CUTOUT
        self.at_start = measured and zone >= AT_START

        # A float may make as much as half its swing above the level that it hangs at.
        made_by_mm = self._high_mm + self._tolerance_mm + SWING_MM // 2
        self.mismatch = (
            state == READS_HIGH
            or state == READS_LOW
            or (up and float_state != TRUSTED)
            or (self.unconfirmed and self.sensor.level_mm() > made_by_mm)
        )
        self.sensor_fault = state == FAILED or state == FROZEN
        self.named = FLOAT_HIGH if float_is_stuck or self._float.at_fault() else 0
        self._lamed = self.sensor_fault or state == READS_LOW
        self._guarded = self._has_float and not self.named
