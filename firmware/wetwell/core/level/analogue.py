"""Level control from a transducer or bubbler and the high float, each the other's guard.

The sensor:

    trusted       it is in control
    failed        its signal is impossible; it is back once that has been good for a while
    on_trial      it held still under pumping, so the pumps rest to see whether it moves
    frozen        it did not; it is back, doubted, when it does
    doubted       it moved, so either inflow matched the pump or the pump was drawing air
    reads_high    pumping stopped lowering it at the same reading again: that is the intake
    reads_low     the float lifted above its reading and dropped under pumping

The float:

    trusted       while it is up, every pump is called
    on_trial      it is up and the sensor says that the well is not high
    stuck_up      the reading fell too far for it to be right; the sensor is in control
    doubted       stuck up, but the sensor has not shown that it would call, so the float does
    stuck_down    it did not lift when it was proved
"""

from wetwell.core.finding import DOUBTED, ON_TRIAL, TRUSTED, Finding
from wetwell.core.level.level import (
    FELL,
    MISLED,
    PRIMING_MS,
    STUCK_UP,
    SWING_MM,
    TIMED_OUT,
    Level,
    Switch,
)
from wetwell.core.level.transducer import Transducer
from wetwell.core.level.trend import BAND_MM, STILL_MS, Stillness, Trend
from wetwell.core.level.zones import AT_LAG, AT_START, BELOW_CUTOUT, BELOW_STOP, WORKING, Zones
from wetwell.signals import FLOAT_HIGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.level import Motors
    from wetwell.core.level.proof import FloatProof
    from wetwell.settings import Settings

FAILED = "failed"
FROZEN = "frozen"
READS_HIGH = "reads_high"
READS_LOW = "reads_low"

LOOK_MS = 45000
MOVED_MM = 25
EMPTY_REST_MS = 1800000  # at the intake, where a try is all dry running
PROVING_MS = 2 * PRIMING_MS
PROVING_AFTER_S = 1200  # at the least


class AnalogueLevel(Level):
    KEPT = {"habits": "habits", "proof": "_proof"}
    CARRIED = Level.CARRIED + ("sensor", "finding", "_float")
    CARRIED += ("_still_at_mm", "_offset_mm", "_lift_mm")

    def __init__(self, motors: "Motors", settings: "Settings", events: "Events") -> None:
        super().__init__(motors, settings, events)
        self.sensor = Transducer(settings)
        self.finding = Finding("sensor", events)
        self._float = Switch(FLOAT_HIGH, events)
        self.findings += [self.finding, self._float.finding]
        self._zones = Zones(settings)
        self._trend = Trend(self.habits, motors)
        self._still = Stillness()
        self._proof: FloatProof | None = None
        if settings["level_sensor.prove_float_days"]:
            from wetwell.core.level import proof

            self._proof = proof.FloatProof(self._float, settings, events)
        self._has_float: bool = settings["level_sensor.high_float"]
        self._high_mm: int = settings["levels.high_mm"]
        self._overflow_mm: int = settings["well.overflow_mm"]
        self._tolerance_mm: int = settings["level_sensor.mismatch_mm"]
        self._backup_ms: int = settings["level_sensor.backup_run_s"] * 1000
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._lag_why = "lag_level" if settings["levels.lag_start_mm"] else "high_level"
        # No pump can draw far below its intake, so a bubbler that says so has lost its air.
        self._can_lose_air = settings["level_sensor.type"] == "bubbler" and self._intake_mm >= 100
        self._offset_mm = 0  # by which it has been found to read high
        self._still_at_mm = 0  # the reading at which it last held still under pumping
        self._lift_mm = 0  # the reading at which the float lifted
        self._look = 0
        self._proving_after_s = 0

    def reading_mm(self) -> "int | None":
        sound = self.sensor.known and self.sensor.doubt <= 0
        return self.sensor.level_mm - self._offset_mm if sound else None

    def reset(self) -> None:
        if self.finding.state in (READS_HIGH, READS_LOW):
            self._trust("reset")
        if not self._float.up:
            self._float.finding.judge(TRUSTED, "reset")

    def _sense(self, contacts: int, loop_ua: int, dt: int) -> int:
        sensor, high_float = self.sensor, self._float
        sensor.step(loop_ua, not (self.call or self._motors.driven), dt)
        self.purging = sensor.purging
        if sensor.known or sensor.doubt > 0:
            self._judge_sensor(sensor.slow_mm, dt)
        level_mm = sensor.slow_mm - self._offset_mm
        self.measured = sensor.known and self.finding.state not in (FAILED, ON_TRIAL, FROZEN)
        zone = BELOW_STOP
        if sensor.known:
            zone = self._zones.step(sensor.level_mm - self._offset_mm, dt)

        if high_float.step(contacts, dt):
            if high_float.up:
                self._float_lifted(level_mm)
            else:
                self._float_dropped()
            high_float.heeded = high_float.up
        if high_float.up and self.measured:
            self._judge_float(level_mm)
        self._report(level_mm, zone)
        if self._proof and self._proof.step(self, level_mm, dt):
            return self._prove_float(self._proof)
        if self.measured:
            self._follow_sensor(level_mm, zone)
        elif self._cycle:
            self._cycle = 0
            self.why = "sensor_fault"
        return self._add_float_and_timers()

    # The sensor

    def _judge_sensor(self, reading_mm: int, dt: int) -> None:
        sensor, finding, still = self.sensor, self.finding, self._still
        if self._can_lose_air and reading_mm < self._intake_mm // 2:
            sensor.distrust("no_air")
        elif reading_mm > self._high_mm and self._off_the_scale(reading_mm):
            sensor.distrust("off_the_scale")
        if sensor.doubt > 0:
            finding.judge(FAILED, sensor.evidence)
            self._trend.forget()
            still.restart(reading_mm)
            return
        if finding.state == FAILED:
            self._trust("signal_good")
        self.verdict = self._trend.step(reading_mm, dt)
        self.fill = self._trend.fill or 0
        still.step(reading_mm, self._motors.turning, dt)
        if finding.state in (ON_TRIAL, FROZEN):
            self._await_movement(reading_mm, dt)
        elif finding.state == DOUBTED and reading_mm < self._still_at_mm - MOVED_MM:
            self._trust("fell_further")
        elif self._motors.empty or (still.pumped_ms and self.call):
            self._judge_stillness(reading_mm)

    def _off_the_scale(self, reading_mm: int) -> bool:
        """Only a float that is down can prove this: a flooded well may read anything."""
        full_scale = self.sensor.zero_mm + self.sensor.range_mm
        ceiling = min(full_scale, self._overflow_mm + self._tolerance_mm + self._offset_mm)
        return self._has_float and not self._float.up and reading_mm >= ceiling

    def _judge_stillness(self, reading_mm: int) -> None:
        still, finding = self._still, self.finding
        expected = self._at_the_intake(reading_mm - self._offset_mm) or self.overwhelmed()
        if expected and not (self._cycle or self.why == "proving_run"):
            return  # a run-on or a timed run ends by itself
        if self._float.up and self._float.finding.state != STUCK_UP:
            still.pumped_ms = 0  # the well may be brim full, and nothing else would call
            return
        drawing_air = self._motors.empty or still.bottomed_out()
        again = finding.state == DOUBTED and abs(reading_mm - self._still_at_mm) < MOVED_MM
        # Inflow that was seen to rival the pump can hold an honest level still for long.
        patience_ms = self._max_run_ms if finding.state == DOUBTED and self.overwhelmed() else 0
        if again and drawing_air:
            self._offset_mm = reading_mm - self._intake_mm
            finding.judge(READS_HIGH, "same_floor")
            self._end_misled()
            self._reckoning.fix(self._intake_mm)
        elif (
            still.pumped_ms >= max(patience_ms, STILL_MS)
            or (drawing_air and (self._motors.empty or not self._cycle))
            or (self.why == "proving_run" and still.pumped_ms >= PROVING_MS)
        ):
            self._still_at_mm = reading_mm
            self._look = LOOK_MS
            finding.judge(ON_TRIAL, "held_still")
            self._end_misled()

    def _end_misled(self) -> None:
        self._still.restart(self.sensor.slow_mm)
        self.habits.spoil()
        self.verdict = MISLED
        self._cycle = self._run_on = 0
        if self.why == "proving_run":
            self._timed = 0
        self.why = "sensor_fault"

    def _await_movement(self, reading_mm: int, dt: int) -> None:
        if self._look > 0:
            self._look -= dt
        elif abs(reading_mm - self._still_at_mm) > MOVED_MM:
            self._still.restart(reading_mm)
            self._offset_mm = 0
            self.finding.judge(DOUBTED, "moved_again")
        elif self._still.ms >= LOOK_MS:
            self.finding.judge(FROZEN, "still_at_rest")

    def _trust(self, evidence: str) -> None:
        self._offset_mm = 0
        self.finding.judge(TRUSTED, evidence)

    def _at_the_intake(self, level_mm: int) -> bool:
        return abs(level_mm - self._intake_mm) <= self._tolerance_mm

    def each_second(self, seconds: int) -> None:
        """A reading that has not moved for as long as a whole rest is asked to, by a short run."""
        super().each_second(seconds)
        habits, still_s = self.habits, self._still.ms // 1000
        if not habits.rest_s:
            self._proving_after_s = max(habits.longest_rest_s, PROVING_AFTER_S)
        due = habits.learned() and still_s >= self._proving_after_s > 0
        wet = self.sensor.slow_mm - self._offset_mm > self._intake_mm + self._tolerance_mm
        if due and wet and self.measured and not self.call:
            self._proving_after_s *= 4  # so that a quiet well is not drained by them
            self._still.fall_ms = 0
            self._timed = 2 * PROVING_MS
            self.why = "proving_run"

    # The float

    def _float_lifted(self, level_mm: int) -> None:
        self._lift_mm = level_mm
        self._still.fall_ms = 0
        self._float.finding.judge(TRUSTED, "lifted")
        if not self.measured or self._trend.fill is None:
            return  # at a boot it may be anywhere in its swing
        if level_mm < self._high_mm - self._tolerance_mm:
            self._float.finding.judge(ON_TRIAL, "sensor_says_lower")
        elif self.finding.state == READS_LOW:
            self._trust("agrees_with_float")

    def _judge_float(self, level_mm: int) -> None:
        finding, still = self._float.finding, self._still
        if finding.state == TRUSTED:
            if level_mm < self._high_mm - SWING_MM - self._tolerance_mm:
                finding.judge(ON_TRIAL, "sensor_says_lower")
        elif finding.state == STUCK_UP:
            if not self.call and not self._sensor_would_call(level_mm):
                still.fall_ms = 0
                finding.judge(DOUBTED, "sensor_unproved")
        elif self._motors.empty or self._fell_past_the_float(level_mm):
            finding.judge(STUCK_UP, "ran_dry" if self._motors.empty else "reading_fell")
            self._end_misled()
            self.why = "run_cap"

    def _fell_past_the_float(self, level_mm: int) -> bool:
        still = self._still
        beyond_its_swing_mm = self._lift_mm - SWING_MM - 2 * MOVED_MM
        if still.fall_ms and level_mm <= min(self._stop_mm, beyond_its_swing_mm):
            return True
        held_still = still.bottomed_out() or still.pumped_ms >= STILL_MS
        return held_still and self._at_the_intake(level_mm)

    def _sensor_would_call(self, level_mm: int) -> bool:
        """It is believed while it moves, and while the well would hold were the float right."""
        if level_mm > max(self._lift_mm, self._stop_mm) + (self._overflow_mm - self._high_mm) // 2:
            return False
        to_overflow_ms = (self._overflow_mm - level_mm) * self.habits.pace()
        rest_ms = EMPTY_REST_MS if level_mm <= self._intake_mm + BAND_MM else to_overflow_ms // 2
        return self._still.ms < rest_ms

    def _float_dropped(self) -> None:
        """One that drops under pumping was telling the truth."""
        finding = self._float.finding
        truthful = self._motors.driven and finding.state != STUCK_UP
        if truthful and self.measured and finding.state != TRUSTED:
            self._offset_mm = 0
            self.finding.judge(READS_LOW, "float_dropped")
        if truthful and (not self.measured or self.finding.state == READS_LOW):
            self._timed = self._backup_ms
            self._reckoning.fix(self._high_mm)
            self.verdict = FELL
        finding.judge(TRUSTED, "dropped")

    def _prove_float(self, proof: "FloatProof") -> int:
        """The water is let up to the float and pumped down again, which is no high water."""
        self.high = self.urgent = self.unconfirmed = self.mismatch = False
        if proof.pumping():
            self._begin(1, "float_proof")
        return self._cycle

    # The call

    def _follow_sensor(self, level_mm: int, zone: int) -> None:
        if zone >= AT_START and not self._cycle and not self._timed:
            self.habits.called(level_mm - self._stop_mm)
        if zone >= AT_LAG:
            self._begin(self._all if zone == self._zones.high else zone - WORKING, self._lag_why)
        elif zone == AT_START:
            self._begin(1, "start_level")
        elif zone <= BELOW_STOP and self._cycle:
            if self.why == "start_level" and self.finding.state == READS_LOW:
                self._trust("whole_cycle")
            self._reach_stop_level()
            self._zones.vary_start()

    def _add_float_and_timers(self) -> int:
        state = self._float.finding.state
        if self._float.up and not (state == STUCK_UP and self.measured):
            if state == TRUSTED and self.measured:
                if self._cycle < self._all:
                    self._begin(self._all, "high_float")
                return self._all
            self.why = "bounded_run" if state == DOUBTED else "high_float"
            return max(self._cycle, 1) if state == DOUBTED else self._all
        if self.why == "proving_run":
            if self._timed <= 0 or self._still.fall_ms:
                self.cancel("timed_out")
            return int(self._timed > 0)
        if self._timed > 0:
            return self._all
        if self.why == "high_float" and not self._cycle:
            self.why = "timed_out"
            self.verdict = TIMED_OUT
        return self._cycle

    def _report(self, level_mm: int, zone: int) -> None:
        measured, high_float, state = self.measured, self._float, self.finding.state
        up, float_state = high_float.up, high_float.finding.state
        sensor_high = measured and zone == self._zones.high
        believed = not measured or float_state in (TRUSTED, ON_TRIAL)
        self.high = up or sensor_high
        self.urgent = sensor_high or (up and believed)
        self.unconfirmed = sensor_high and self._has_float and not up
        self.water = measured and zone > BELOW_STOP
        self.low = measured and zone == BELOW_CUTOUT
        self._at_start = measured and zone >= AT_START
        self._beats_cutout = up if self._has_float else sensor_high

        # A float may make as much as half its swing above the level that it hangs at.
        float_overdue = level_mm > self._high_mm + self._tolerance_mm + SWING_MM // 2
        self.mismatch = (
            state in (READS_HIGH, READS_LOW)
            or (up and float_state != TRUSTED)
            or (self.unconfirmed and float_overdue)
        )
        self.sensor_fault = state in (FAILED, FROZEN)
        self.named = FLOAT_HIGH if high_float.at_fault() or float_state == DOUBTED else 0
        self._lamed = state in (FAILED, FROZEN, READS_LOW)
        self._guarded = self._has_float and not self.named
