"""Tells a pump that moves no water from inflow that no pump could keep up with.

A level that will not fall accuses nobody by itself. The pump is relieved, and is blamed only if
the level then falls without it.

    trusted      it has lowered the level, or has not yet failed to
    on_trial     it failed in this cycle, and another pump is to show whether that was its fault
    doubted      another did what it could not; once more condemns it
    condemned    `no_flow`: another pump is preferred until it has had a good run
"""

from wetwell.alarms import JAM, LONG_RUN, NO_FLOW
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
    WORSE,
)
from wetwell.core.pumps.pump import AUTO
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
# Once every pump has been tried at high water, the next change comes after this long, and then
# twice that. Sooner, and a sound pump that is slowly gaining would give way to a bad one.
CHANGE_AGAIN_MS = 1800000


class Case(Finding):
    """The case against one pump."""

    CARRIED = Finding.CARRIED + ("failed_before",)

    def __init__(self, owner: "Pump", events: "Events") -> None:
        super().__init__("flow", events, owner.number)
        self.owner = owner
        self.failed_before = False  # in its last turn
        self.run_ms = 0
        self.new_cycle()

    def new_cycle(self) -> None:
        self.tried_ms = 0  # since the level last fell
        self.coped = False  # it has lowered the level alone
        self.overran = False
        self.moved_nothing = False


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
        self._motors = motors
        self._level = level
        self._sequencer = sequencer
        self._limit: int = settings["pumps.limit"]
        self._band_mm: int = settings["levels.start_mm"] - settings["levels.stop_mm"]
        self._no_fall_ms: int = settings["timing.no_fall_s"] * 1000
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._call = self._turning = self._unfallen_ms = 0
        self._alone: Case | None = None
        self._new_cycle()

    def _new_cycle(self) -> None:
        self.beyond_one_pump = False
        self._accused: Case | None = None
        self._relief_ms = 0  # of pumping by others since then
        self._changes = 0
        self._sequencer.relieve = None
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
        self._accused, self._relief_ms = case, 0
        case.coped = False
        if self._level.measured:
            self._level.habits.spoil()
        if NO_FLOW in case.owner.faults:
            case.owner.suspect(NO_FLOW)  # its second chance is over
        else:
            case.judge(ON_TRIAL, evidence)

    def condemn(self, case: Case, evidence: str) -> None:
        case.coped = False
        case.judge(CONDEMNED, evidence)
        case.owner.suspect(NO_FLOW)

    def reset(self) -> None:
        self.main.judge(TRUSTED, "reset")
        for case in self.cases:
            self._acquit(case, "reset")

    def _pumps_changed(self, turning: int) -> None:
        self._unfallen_ms = 0
        self._sequencer.relieve = self._alone = None
        for case in self.cases:
            if turning == case.owner.bit:
                self._alone = case
            if not turning & case.owner.bit:
                case.run_ms = 0
        self._turning = turning

    def _watch_run(self, dt: int) -> None:
        level, alone = self._level, self._alone
        for case in self.cases:
            if case.owner.turning and case.run_ms < LONGEST_MS:
                case.run_ms += dt
                case.tried_ms = min(case.tried_ms + dt, LONGEST_MS)
        if self._accused and self._turning and not self._accused.owner.turning:
            self._relief_ms = min(self._relief_ms + dt, LONGEST_MS)
        if level.call > 1 and not level.in_doubt():
            self._watch_lag(alone)
        if self._motors.driven and (level.measured or level.urgent):
            self._unfallen_ms = min(self._unfallen_ms + dt, LONGEST_MS)
            if self._unfallen_ms >= self._no_fall_ms:
                self._not_lowering(STALLED)
        if alone and alone.run_ms >= self._max_run_ms:
            self._ran_long(alone)

    def _watch_lag(self, alone: "Case | None") -> None:
        level = self._level
        overtaken = self._call == 1 and alone and alone.run_ms >= FAIR_TRY_MS
        if overtaken or level.overwhelmed() or self._unfallen_ms >= self._no_fall_ms:
            self.beyond_one_pump = True
        ours = alone and alone.owner.on and alone.owner.mode == AUTO
        # A relief that is overtaken on a measured level does no better than the pump before it.
        telling = 0 < level.fill < ONE_PUMP and not (level.measured and self._changes)
        if overtaken and alone and ours and self._limit > 1 and telling:
            if alone is self._accused:
                self._strike_if_overtaken()
            self.accuse(alone, "overtaken")

    def _ran_long(self, case: Case) -> None:
        """It is no fault if heavy inflow accounts for it, or another pump did no better."""
        level, pump = self._level, case.owner
        excused = level.high and (self._changes or level.fill >= ONE_PUMP)
        excused = excused or (case.coped and level.overwhelmed())
        if pump.on and pump.mode == AUTO and not excused:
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
            self._strike_if_overtaken()
            self._drop_accusation()
            self._sequencer.relieve = None
            self._changes = 0
            if verdict == HELD_UP and len(self.cases) == 1:  # no other pump can tell which
                self.condemn(self.cases[0], "switch_never_dropped")
        elif self._call:
            if verdict == UNMOVED:
                self._moved_nothing()
            self._not_lowering(verdict)

    def _fell(self) -> None:
        self._unfallen_ms = 0
        self._sequencer.relieve = None
        self.main.judge(TRUSTED, "level_fell")
        alone, accused = self._alone, self._accused
        if accused and accused.moved_nothing and not accused.owner.turning:
            self.condemn(accused, "other_pump_coped")
            self._accused = None
        for case in self.cases:
            case.tried_ms = 0
            case.moved_nothing = case.moved_nothing and not case.owner.turning
        if alone:
            alone.coped = True
            if alone is accused:
                self._drop_accusation()
            if alone.owner.ammeter:
                alone.owner.ammeter.level_fell()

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
                self.condemn(case, "rose_as_before")

    def _suspect_the_main(self) -> bool:
        """Two pumps moved nothing. A brim-full well cannot show that of the rest, so it is enough
        that they have not lowered it."""
        failed = 0
        for case in self.cases:
            if case.owner.available():
                if not case.moved_nothing and case.tried_ms < self._no_fall_ms:
                    return False
                failed += case.moved_nothing
        if failed < 2:
            return False
        self._drop_accusation()
        self.main.judge(CONDEMNED, "no_pump_moves_water")
        for case in self.cases:
            self._acquit(case, "not_its_fault")
        return True

    def _not_lowering(self, verdict: str) -> None:
        """Relieves the pump that has run longest, unless that has been tried."""
        level, oldest = self._level, self._longest_running()
        if not oldest or self._sequencer.relieve or self.main.state == CONDEMNED:
            return
        if self._suspect_the_main():
            return
        lag_will_join = level.call and self._motors.driven < self._limit and level.overwhelmed()
        if lag_will_join and verdict != UNMOVED and verdict != WORSE:
            return
        if self._has_spare(True) and self._worth_a_try(verdict):
            self._relieve(oldest, verdict)
            if verdict == UNMOVED:
                self._recall_suspects()
        elif self._has_spare(False) and self._change_due():
            self._relieve(oldest, verdict)
            if not (self._turning and level.overwhelmed()):
                self._recall_suspects()
        elif self._has_spare(True) and self._accused and not self._accused.moved_nothing:
            self._drop_accusation()  # its relief does no better, so it is the inflow

    def _longest_running(self) -> "Case | None":
        oldest = None
        for case in self.cases:
            in_auto = case.owner.on and case.owner.mode == AUTO
            if in_auto and (oldest is None or case.run_ms > oldest.run_ms):
                oldest = case
        return oldest

    def _has_spare(self, hopeful: bool) -> bool:
        """An idle pump; if `hopeful`, one that has not moved nothing in this cycle."""
        for case in self.cases:
            idle = case.owner.available() and not (case.owner.on or case.owner.turning)
            if idle and not (hopeful and case.moved_nothing):
                return True
        return False

    def _worth_a_try(self, verdict: str) -> bool:
        """Each running pump is left out once, and a change for the worse is undone."""
        if verdict == UNMOVED or not self._level.call:  # or the level is resting them anyway
            return True
        return self._changes < self._motors.driven + (1 if verdict == WORSE else 0)

    def _relieve(self, case: Case, verdict: str) -> None:
        self._changes = min(self._changes + 1, self._limit + 4)
        self._unfallen_ms = 0
        self._sequencer.relieve = case.owner
        if verdict == UNMOVED:
            self.accuse(case, "rose_as_before")
        elif self._is_telling(verdict, case):
            self.accuse(case, "level_did_not_fall")

    def _is_telling(self, verdict: str, case: Case) -> bool:
        """Whether a pump that is sound, if weak, would have done better."""
        if self._level.measured:
            return verdict == SHORT or self._level.fill < ONE_PUMP // 2
        return self._changes == 1 and not case.coped  # the later runs are too short to tell

    def _change_due(self) -> bool:
        again_ms = CHANGE_AGAIN_MS << max(self._changes - self._motors.driven, 0)
        wait_ms = min(again_ms, self._max_run_ms) if self._turning else self._no_fall_ms
        return self._level.urgent and self._unfallen_ms >= wait_ms

    def _recall_suspects(self) -> None:
        """One of them may be the better pump after all."""
        for case in self.cases:
            if not (case.owner.on or case.moved_nothing):
                case.owner.retry = 0

    def _drop_accusation(self) -> None:
        case, self._accused = self._accused, None
        if case and case.state == ON_TRIAL:
            case.judge(DOUBTED if case.failed_before else TRUSTED, "not_its_fault")

    def _end_cycle(self) -> None:
        accused = self._accused
        # A pump that was merely slow leaves little for its relief to do.
        fair = self._relief_ms >= self._band_mm * self._level.habits.pace() // 2
        self._strike_if_overtaken()
        if accused and accused.state == ON_TRIAL and fair:
            self._strike(accused)
        self._drop_accusation()
        for case in self.cases:
            if case.coped and not case.overran:
                self._acquit(case, "good_run")
        self._new_cycle()

    def _strike_if_overtaken(self) -> None:
        """That was seen as the water rose, so it stands however the run ends."""
        accused = self._accused
        if accused and accused.state == ON_TRIAL and accused.evidence == "overtaken":
            self._strike(accused)

    def _strike(self, case: Case) -> None:
        """Another pump leads next: if that fails too, it was the inflow both times."""
        if case.failed_before:
            self.condemn(case, "failed_twice")
            return
        for other in self.cases:
            if other.state == DOUBTED:
                other.judge(TRUSTED, "not_its_fault")
            other.failed_before = other is case
        case.judge(DOUBTED, "other_pump_coped")
        self._sequencer.next_up = self.cases[case.pump % len(self.cases)].owner

    def _acquit(self, case: Case, evidence: str) -> None:
        case.failed_before = False
        case.judge(TRUSTED, evidence)
        for fault in (NO_FLOW, LONG_RUN, JAM):
            case.owner.faults.discard(fault)
