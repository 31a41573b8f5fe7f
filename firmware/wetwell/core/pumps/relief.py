"""Changes pumps while the level will not fall, and blames nobody.

Each is tried once, for two minutes. After that a change waits until sound pumps would have shown
a fall, because one that is slowly gaining must not give way to one that moves nothing.
"""

from wetwell.core.level.habits import LONGEST_MS, WEAKEST_PERCENT
from wetwell.core.level.level import PRIMING_MS, UNMOVED, WORSE
from wetwell.core.pumps.pump import AUTO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level.level import Level, Motors
    from wetwell.core.pumps.case import Case
    from wetwell.core.sequencer import Sequencer
    from wetwell.settings import Settings

CHANGE_AGAIN_MS = 1800000  # at the least, and twice as long each time after
LEAST_SPARE_PERCENT = 8  # pumps that are closer than this to the inflow cannot be told from none


class Relief:
    def __init__(
        self,
        cases: "tuple[Case, ...]",
        motors: "Motors",
        level: "Level",
        sequencer: "Sequencer",
        settings: "Settings",
    ) -> None:
        self._cases = cases
        self._motors = motors
        self._level = level
        self._sequencer = sequencer
        self._limit: int = settings["pumps.limit"]
        self._no_fall_ms: int = settings["timing.no_fall_s"] * 1000
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self.begin()

    def begin(self) -> None:
        """A new cycle."""
        self.changes = 0
        for case in self._cases:
            case.owner.passed_over = False
        self.fell()

    def fell(self) -> None:
        if self.changes:  # these pumps have proved the better, so the tries are over
            self.changes = max(self.changes, self._first_tries())
        self._backlog_ms = self._unfallen_ms = 0
        self._sequencer.relieve = None

    def pumps_changed(self) -> None:
        self._backlog_ms = min(self._backlog_ms + self._unfallen_ms, LONGEST_MS)
        self._unfallen_ms = 0
        self._sequencer.relieve = None

    def step(self, dt: int) -> bool:
        """For each scan of a call. True once these pumps should have lowered the level."""
        if self._level.measured or self._level.urgent:
            if self._motors.driven and not self._motors.priming:
                self._unfallen_ms = min(self._unfallen_ms + dt, LONGEST_MS)
            else:
                self._backlog_ms = min(self._backlog_ms + dt, LONGEST_MS)
        return self._unfallen_ms >= self._no_fall_ms

    def had_their_time(self) -> bool:
        """The weakest of sound pumps would have shown a fall by now, against the known inflow."""
        return self._unfallen_ms >= self._time_to_fall_ms() > 0

    def consider(self, verdict: str) -> "Case | None":
        """Relieves a pump, if another might do better, and returns it. That is the one which has
        run longest, unless the last change made things worse."""
        level, chosen = self._level, self._in_auto(newest=verdict == WORSE)
        if not chosen or (self._sequencer.relieve and not self._change_due()):
            return None
        lag_will_join = level.call and self._motors.driven < self._limit and level.overwhelmed()
        if lag_will_join and verdict != UNMOVED and verdict != WORSE:
            return None
        if self._has_spare(True) and self._worth_a_try(verdict):
            recall = verdict == UNMOVED
        elif self._has_spare(False) and self._change_due():
            recall = not (self._motors.turning and level.overwhelmed())
        else:
            return None
        for case in self._cases:  # a suspect may be the better pump after all
            if recall and not (case.owner.on or case.moved_nothing):
                case.owner.retry = 0
        self.changes = min(self.changes + 1, 2 * len(self._cases))
        self.pumps_changed()
        self._sequencer.relieve = chosen.owner
        chosen.owner.passed_over = True
        return chosen

    def _in_auto(self, newest: bool) -> "Case | None":
        chosen = None
        for case in self._cases:
            in_auto = case.owner.on and case.owner.mode == AUTO
            if in_auto and (chosen is None or (case.run_ms > chosen.run_ms) != newest):
                chosen = case
        return chosen

    def _has_spare(self, hopeful: bool) -> bool:
        """An idle pump; if `hopeful`, one that has not moved nothing in this cycle."""
        for case in self._cases:
            idle = case.owner.available() and not (case.owner.on or case.owner.turning)
            if idle and not (hopeful and case.moved_nothing):
                return True
        return False

    def _first_tries(self) -> int:
        """Enough changes to leave out each running pump, and to bring in each idle one."""
        driven = self._motors.driven
        return max(driven, len(self._cases) - driven if self._level.measured else 0)

    def _worth_a_try(self, verdict: str) -> bool:
        if not self._level.call:  # the level is resting them anyway
            return not self.changes
        return verdict == UNMOVED or self.changes < self._first_tries() + (verdict == WORSE)

    def _change_due(self) -> bool:
        if not self._level.urgent:
            return False
        if not self._motors.turning:
            return self._unfallen_ms >= self._no_fall_ms
        again_ms = CHANGE_AGAIN_MS << min(max(self.changes - self._first_tries(), 0), 5)
        return self._unfallen_ms >= max(min(again_ms, self._max_run_ms), self._time_to_fall_ms())

    def _time_to_fall_ms(self) -> int:
        """0 where the inflow is enough to account for a level that never falls."""
        level, flow = self._level, self._motors.flow(self._motors.driven)
        inflow = level.fill if level.inflow is None else level.inflow
        least = flow * LEAST_SPARE_PERCENT // 100
        if flow - inflow <= least:
            return 0
        spare = max(flow * self._weakest_percent() // 100 - inflow, least // 2)
        work = level.work_to_fall((self._backlog_ms + PRIMING_MS) // 1000 * inflow)
        return PRIMING_MS + min(work // spare, LONGEST_MS // 1000) * 1000

    def _weakest_percent(self) -> int:
        """Of the learned flow, that the weakest of the running pumps is known to move."""
        habits, weakest = self._level.habits, 100
        for case in self._cases:
            if case.owner.turning:
                of_label = 9000 // case.takes_percent if case.takes_percent else 0
                weakest = min(weakest, of_label * habits.pace() // habits.label_pace)
        return max(weakest, WEAKEST_PERCENT)
