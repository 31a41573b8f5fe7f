"""Tells a pump that moves no water from inflow that no pump could keep up with.

A level that will not fall accuses nobody by itself. A pump is blamed for failing against an
inflow that it should beat, and only when another pump has then coped.
"""

from wetwell.alarms import LONG_RUN, NO_FLOW
from wetwell.core.finding import CONDEMNED, DOUBTED, ON_TRIAL, TRUSTED, Finding
from wetwell.core.level.habits import LONGEST_MS, ONE_PUMP
from wetwell.core.level.level import (
    FELL,
    HELD_UP,
    MISLED,
    PRIMING_MS,
    PUMPED_DOWN,
    SHORT,
    STALLED,
    TIMED_OUT,
    UNMOVED,
)
from wetwell.core.pumps.case import Case
from wetwell.core.pumps.pump import AUTO
from wetwell.core.pumps.relief import Relief
from wetwell.core.state import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.level import Level, Motors
    from wetwell.core.pumps.pump import Pump
    from wetwell.core.sequencer import Sequencer
    from wetwell.settings import Settings

FAIR_TRY_MS = 10000  # a pump that has only just started cannot be said to have been overtaken
UNRELIEVED_MS = 120000  # of moving nothing, after which it is blamed without a comparison
# Of a cycle's work, which others must have run to show that a pump was more than merely slow:
INSTEAD_PERCENT = 60  # in its place, where they may be strong
BESIDE_PERCENT = 90  # beside it, where they may be weak


class FlowCheck(Part):
    CARRIED = ("cases", "main")

    def __init__(
        self,
        pumps: "tuple[Pump, ...]",
        motors: "Motors",
        level: "Level",
        sequencer: "Sequencer",
        settings: "Settings",
        events: "Events",
    ) -> None:
        self.cases = tuple(Case(pump, events) for pump in pumps)
        self.main = Finding("main", events)
        self._relief = Relief(self.cases, motors, level, sequencer, settings)
        self._motors = motors
        self._level = level
        self._sequencer = sequencer
        self._band_mm: int = settings["levels.start_mm"] - settings["levels.stop_mm"]
        self._no_fall_ms: int = settings["timing.no_fall_s"] * 1000
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._call = self._turning = 0
        self._alone: Case | None = None
        self._unchanged_ms = 0  # since a pump last started or stopped
        self._struck: Case | None = None  # the last to fail, until another has coped
        self._new_cycle()

    def _new_cycle(self) -> None:
        self.beyond_one_pump = False
        self._accused: Case | None = None
        self._cycle_ms = 0
        self._others_ms = 0  # of pumping by others since the accusation
        self._relief.begin()
        for case in self.cases:
            case.new_cycle()

    def step(self, dt: int) -> None:
        level = self._level
        if self._motors.turning != self._turning:
            self._pumps_changed(self._motors.turning)
        if level.verdict:
            self._weigh(level.verdict)
        if level.call:
            self._watch_run(dt)
        self._call = level.call

    def accuse(self, case: Case, evidence: str) -> None:
        """Only the pump last accused can be blamed: if another failed after it, so did the cure."""
        self._drop_accusation()
        self._accused, self._others_ms = case, 0
        case.coped = False
        if self._level.measured:
            self._level.habits.spoil()
        if NO_FLOW in case.owner.faults:
            case.owner.suspect(NO_FLOW)  # its second chance is over
        else:
            case.judge(ON_TRIAL, evidence)

    def joined(self, bit: int, helped: bool) -> None:
        """That pump started beside others, and the level's slope showed whether it helped."""
        for case in self.cases:
            if case.owner.bit == bit and helped:
                self._coped(case)
            elif case.owner.bit == bit:
                self._strike(case, "added_nothing")

    def reset(self) -> None:
        self.main.judge(TRUSTED, "reset")
        for case in self.cases:
            case.acquit("reset")

    def _pumps_changed(self, turning: int) -> None:
        self._relief.pumps_changed()
        self._alone, self._unchanged_ms = None, 0
        for case in self.cases:
            if turning == case.owner.bit:
                self._alone = case
            if not turning & case.owner.bit:
                case.run_ms = 0
        self._turning = turning

    def _watch_run(self, dt: int) -> None:
        level, alone = self._level, self._alone
        self._cycle_ms = min(self._cycle_ms + dt, LONGEST_MS)
        self._unchanged_ms = min(self._unchanged_ms + dt, LONGEST_MS)
        if not self._motors.priming:
            self._count_pumping(dt)
        stalled = self._relief.step(dt)
        if level.call > 1 and not level.in_doubt():
            overtaken = self._call == 1 and alone and alone.run_ms >= FAIR_TRY_MS
            if overtaken or stalled or level.overwhelmed():
                self.beyond_one_pump = True
            if overtaken and alone:
                self._overtaken(alone)
        if stalled:
            self._not_lowering(STALLED)
        if alone and alone.run_ms >= self._max_run_ms and self._unchanged_ms >= FAIR_TRY_MS:
            self._ran_long(alone)  # and not merely alone in the gap of a changeover

    def _count_pumping(self, dt: int) -> None:
        for case in self.cases:
            if case.owner.turning and case.run_ms < LONGEST_MS:
                case.run_ms += dt
                case.tried_ms = min(case.tried_ms + dt, LONGEST_MS)
        if self._accused:
            others = self._motors.count - self._accused.owner.turning
            self._others_ms = min(self._others_ms + others * dt, LONGEST_MS)

    def _overtaken(self, case: Case) -> None:
        """The water has risen from one set level to the next, with only this pump running."""
        level = self._level
        if not (case.owner.on and case.owner.mode == AUTO and level.fill):
            return
        fill = level.habits.by_the_label(level.fill)
        telling = case.moved_nothing or case.should_beat(fill)
        primed = case.run_ms >= PRIMING_MS + FAIR_TRY_MS and not self._motors.priming
        if telling and primed:
            self._strike(case, "overtaken")
        elif fill < ONE_PUMP:  # it may be weak or slow to prime, as the cycle will show
            self.accuse(case, "overtaken")

    def _ran_long(self, case: Case) -> None:
        """It is no fault if heavy inflow accounts for it, or another pump did no better."""
        level, pump = self._level, case.owner
        excused = level.high and (self._relief.changes or level.fill >= ONE_PUMP)
        excused = excused or (case.coped and level.overwhelmed())
        if pump.on and pump.mode == AUTO and not excused and self.main.state == TRUSTED:
            case.run_ms = 0
            case.overran = True
            pump.suspect(LONG_RUN)

    def _weigh(self, verdict: str) -> None:
        if verdict == FELL:
            self._fell()
        elif verdict == PUMPED_DOWN:
            self._fell()
            self._end_cycle()
        elif verdict == TIMED_OUT:
            self._end_cycle()
        elif verdict == MISLED or verdict == HELD_UP:
            self._drop_accusation()
            self._relief.begin()
            if verdict == HELD_UP and len(self.cases) == 1:  # no other pump can tell which
                self.cases[0].condemn("switch_never_dropped")
        elif self._call:
            if verdict == UNMOVED:
                self._moved_nothing()
            self._not_lowering(verdict)

    def _fell(self) -> None:
        self._relief.fell()
        self.main.judge(TRUSTED, "level_fell")
        alone, accused = self._alone, self._accused
        if accused and accused.moved_nothing and not accused.owner.turning:
            accused.condemn("other_pump_coped")
            self._accused = None
        for case in self.cases:
            case.tried_ms = 0
            case.moved_nothing = case.moved_nothing and not case.owner.turning
        if alone:
            self._coped(alone)
            alone.beaten = max(alone.beaten, self._level.habits.by_the_label(self._level.fill))
            if alone is accused:
                self._drop_accusation()
            if alone.owner.ammeter:
                alone.owner.ammeter.level_fell()

    def _coped(self, case: Case) -> None:
        case.coped = True
        if case is not self._struck:
            self._struck = None

    def _moved_nothing(self) -> None:
        available = 0
        for case in self.cases:
            # A measured level speaks of the pumps that run now, and switches of all that have.
            tried = case.owner.turning or not self._level.measured
            case.moved_nothing = case.moved_nothing or (tried and case.tried_ms > PRIMING_MS)
            available += case.owner.available()
        if self._suspect_the_main():
            return
        for case in self.cases:
            unrelieved = case is self._alone and case.run_ms >= PRIMING_MS + UNRELIEVED_MS
            if case.moved_nothing and (available == 1 or (unrelieved and self._level.measured)):
                case.condemn("rose_as_before")

    def _suspect_the_main(self) -> bool:
        """Two pumps moved nothing, and no other has lowered the level."""
        failed = 0
        for case in self.cases:
            if case.owner.available():
                if not case.moved_nothing and case.tried_ms < self._no_fall_ms:
                    return False
                failed += case.moved_nothing
        if failed > 1 and self.main.state != CONDEMNED:
            self._drop_accusation()
            self.main.judge(CONDEMNED, "no_pump_moves_water")
            self._level.pumps_have_failed()
            for case in self.cases:
                case.acquit("not_its_fault")
        return failed > 1

    def _not_lowering(self, verdict: str) -> None:
        level, relief = self._level, self._relief
        overdue = relief.had_their_time()
        if overdue and level.inflow is not None:
            for case in self.cases:
                case.moved_nothing = case.moved_nothing or case.owner.turning
        blameless = self._suspect_the_main()
        relieved = relief.consider(verdict)
        if blameless or not relieved:
            return
        if verdict == UNMOVED and relieved.coped:  # a sudden inflow may have matched it by chance
            self._strike(relieved, "rose_as_before")
        elif verdict == UNMOVED:
            self.accuse(relieved, "rose_as_before")
        elif self._is_telling(overdue or verdict == SHORT, relieved):
            self.accuse(relieved, "level_did_not_fall")
        elif self._accused and not (self._accused is relieved or self._accused.moved_nothing):
            self._drop_accusation()  # its relief does no better, so it is the inflow

    def _is_telling(self, too_slow: bool, case: Case) -> bool:
        """Whether it would have done better, were it sound."""
        too_slow = too_slow and not self._level.in_doubt()
        if self._level.measured:
            return too_slow
        # A high float that stays up for two minutes tells nothing: that may be its swing.
        return (too_slow or self._level.verdict == STALLED) and not case.coped

    def _drop_accusation(self) -> None:
        case, self._accused = self._accused, None
        if case and case.state == ON_TRIAL:
            case.judge(DOUBTED if case.failed_before else TRUSTED, "not_its_fault")

    def _end_cycle(self) -> None:
        accused, alone = self._accused, self._alone
        if accused and accused.state == ON_TRIAL and self._others_did_its_work(accused):
            self._strike(accused, "other_pump_coped")
        elif alone and alone.run_ms >= self._cycle_ms - FAIR_TRY_MS and not self._level.in_doubt():
            alone.pumped_down_alone(self._cycle_work())
        self._drop_accusation()
        if self._struck and not self._struck.struck:  # a whole cycle has gone well since
            self._struck = None
        for case in self.cases:
            if case.coped and not case.overran:
                case.acquit("good_run")
        self._new_cycle()

    def _cycle_work(self) -> int:
        """By the label, as what has been learned may have counted this pump's idle running."""
        habits = self._level.habits
        arrived = self._cycle_ms // 1000 * habits.by_the_label(max(self._level.fill, 0))
        return self._band_mm * habits.label_pace + arrived

    def _others_did_its_work(self, accused: Case) -> bool:
        percent = BESIDE_PERCENT if accused.evidence == "overtaken" else INSTEAD_PERCENT
        if self._alone:  # and nearly as long as that pump takes for a whole cycle
            percent = max(percent, min(self._alone.takes_percent, 100) * 9 // 10)
        return self._others_ms >= self._cycle_work() // 100 * percent

    def _strike(self, case: Case, evidence: str) -> None:
        """Another pump leads next: if that fails too, it was the inflow both times."""
        if case.struck or self.main.state == CONDEMNED:
            return
        again = case.failed_before and case is not self._struck
        self._struck, case.struck, case.coped = case, True, False
        if again or NO_FLOW in case.owner.faults:
            case.condemn("failed_twice")
            return
        for other in self.cases:
            if other.state == DOUBTED and other is not case:
                other.judge(TRUSTED, "not_its_fault")
            other.failed_before = other is case
        case.judge(DOUBTED, evidence)
        self._sequencer.next_up = self.cases[case.pump % len(self.cases)].owner
