"""How far a transducer or bubbler is to be believed.

trusted       it is in control
failed        its signal is impossible; it is back once that has been good for a while
on_trial      it held still under pumping, so the pumps rest to see whether it moves
frozen        it did not; it is back, doubted, when it does
doubted       it moved, so either inflow matched the pump or the pump was drawing air
reads_high    pumping stopped lowering it at the same reading again: that is the intake
reads_low     the float lifted above its reading and dropped under pumping
"""

from wetwell.core.finding import DOUBTED, ON_TRIAL, TRUSTED, Finding
from wetwell.core.level.level import PRIMING_MS
from wetwell.core.level.transducer import Transducer
from wetwell.core.level.trend import STILL_MS, Stillness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.level import Motors
    from wetwell.settings import Settings

FAILED = "failed"
FROZEN = "frozen"
READS_HIGH = "reads_high"
READS_LOW = "reads_low"
OUT_OF_CONTROL = (FAILED, ON_TRIAL, FROZEN)

LOOK_MS = 45000
MOVED_MM = 25
PROVING_MS = 2 * PRIMING_MS


class SensorCheck(Finding):
    # The offset is not carried: a change of settings may be the calibration that cures it.
    CARRIED = Finding.CARRIED + ("transducer", "_still_at_mm")

    def __init__(self, motors: "Motors", settings: "Settings", events: "Events") -> None:
        super().__init__("sensor", events)
        self.transducer = Transducer(settings)
        self.still = Stillness()
        self.offset_mm = 0  # by which it has been found to read high
        self._motors = motors
        self._intake_mm: int = settings["well.intake_mm"]
        self._start_mm: int = settings["levels.start_mm"]
        self._tolerance_mm: int = settings["level_sensor.mismatch_mm"]
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._overflow_mm: int = settings["well.overflow_mm"]
        self._full_scale_mm = self.transducer.zero_mm + self.transducer.range_mm
        # No pump can draw far below its intake, so a bubbler that says so has lost its air.
        self._can_lose_air = settings["level_sensor.type"] == "bubbler" and self._intake_mm >= 100
        self._still_at_mm = 0  # the reading at which it last held still under pumping
        self._look = 0

    def level_mm(self) -> int:
        return self.transducer.slow_mm - self.offset_mm

    def at_the_intake(self) -> bool:
        return abs(self.level_mm() - self._intake_mm) <= self._tolerance_mm

    def trust(self, evidence: str) -> None:
        self.offset_mm = 0
        self.judge(TRUSTED, evidence)

    def float_was_right(self) -> None:
        self.offset_mm = 0
        self.judge(READS_LOW, "float_dropped")

    def ran_a_cycle(self) -> None:
        """From the start level to the stop level, with no help from the float or an offset."""
        if not self.offset_mm and (self.state == READS_LOW or self.state == READS_HIGH):
            self.trust("whole_cycle")

    def step(self, float_is_down: bool, dt: int) -> None:
        transducer, reading_mm = self.transducer, self.transducer.slow_mm
        if not transducer.known and transducer.doubt <= 0:
            return
        if self._can_lose_air and transducer.known and reading_mm < self._intake_mm // 2:
            transducer.distrust("no_air")
        elif float_is_down and self._off_the_scale():  # a flooded well may read anything
            transducer.distrust("off_the_scale")
        if transducer.doubt > 0:
            self.judge(FAILED, transducer.evidence)
            self.still.restart(reading_mm)
            return
        self.still.step(reading_mm, 0 if self._motors.priming else self._motors.turning, dt)
        if self.state == FAILED:
            self.trust("signal_good")
        elif self.state in OUT_OF_CONTROL:
            self._await_movement(reading_mm, dt)
        elif self.state == DOUBTED and reading_mm < self._still_at_mm - MOVED_MM:
            self.trust("fell_further")

    def _off_the_scale(self) -> bool:
        above_the_brim = self.level_mm() >= self._overflow_mm + self._tolerance_mm
        return above_the_brim or self.transducer.slow_mm >= self._full_scale_mm

    def _await_movement(self, reading_mm: int, dt: int) -> None:
        if self._look > 0:
            self._look -= dt
        elif abs(reading_mm - self._still_at_mm) > MOVED_MM:
            self.still.restart(reading_mm)
            self.offset_mm = 0
            self.judge(DOUBTED, "moved_again")
        elif self.still.ms >= LOOK_MS:
            self.judge(FROZEN, "still_at_rest")

    # Each of these judges one kind of run, and returns True if that run must end.

    def stalled_in_a_cycle(self, heavy_inflow: bool) -> bool:
        motors = self._motors
        if self._found_the_floor():
            return True
        brim_mm = min(self._overflow_mm, self._full_scale_mm) - self._tolerance_mm
        if not motors.empty and (motors.wet or self.level_mm() >= brim_mm):
            return False  # there is water, which is all that a rest could show
        # Once a rest has shown that inflow rivals the pump, that explains a level that has not
        # fallen since. Below the start level another rest costs nothing, and it may be sipping air.
        rivalled = self.state == DOUBTED and heavy_inflow and not self.still.fall_ms
        explained = rivalled and self.level_mm() >= self._start_mm
        patience_ms = self._max_run_ms if explained else STILL_MS
        return self._put_on_trial(motors.empty or self.still.pumped_ms >= patience_ms)

    def stalled_in_a_timed_run(self, heavy_inflow: bool) -> bool:
        if heavy_inflow or self.at_the_intake():
            return False
        return self._found_the_floor() or self._put_on_trial(self._drawing_air())

    def stalled_in_a_proving_run(self) -> bool:
        return self._put_on_trial(self._motors.empty or self.still.pumped_ms >= PROVING_MS)

    def _drawing_air(self) -> bool:
        return self._motors.empty or self.still.bottomed_out()

    def _found_the_floor(self) -> bool:
        reading_mm = self.transducer.slow_mm
        again = self.state == DOUBTED and abs(reading_mm - self._still_at_mm) < MOVED_MM
        if not (again and self._drawing_air()):
            return False
        self.offset_mm = reading_mm - self._intake_mm
        self.judge(READS_HIGH, "same_floor")
        return True

    def _put_on_trial(self, stalled: bool) -> bool:
        if stalled:
            self._still_at_mm = self.transducer.slow_mm
            self._look = LOOK_MS
            self.judge(ON_TRIAL, "held_still")
        return stalled
