"""What a station has learned from its good cycles, and the level that this lets it reckon.

Work is the milliseconds for which one pump runs. Inflow is in thousandths of one pump's flow,
which is also milliseconds of work a second. Neither depends on the pump's label being right.
"""

from wetwell.core.filters import SETTLE_MS
from wetwell.core.state import Part
from wetwell.settings import drawdown_ms_per_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

ONE_PUMP = 1000
WEAKEST_PERCENT = 60  # of its label, that a sound pump may move
LONGEST_MS = 100000000  # that is counted, so that every product stays a small integer
DAY_S = 86400
UNLEARNED_INFLOW = 50  # a guess that would keep dry running within bounds, were there no inflow

QUIET_FACTOR = 4  # times the longest rest
QUIET_LEAST_S = 3 * 3600
QUIET_FIRST_DAY_S = 18 * 3600  # a night may not have been seen yet


class Habits(Part):
    KEPT = {
        "pace": "_pace",
        "slowest": "_slowest",
        "fastest": "fastest",
        "work_s": "_work_s",
        "time_s": "_time_s",
        "longest_rest_s": "longest_rest_s",
        "days": "_days",
    }
    CARRIED = ("rest_s", "_today_s")

    def __init__(self, settings: "Settings") -> None:
        self.label_pace = drawdown_ms_per_mm(settings)
        self._pace = self._slowest = self.fastest = 0
        self._work_s = self._time_s = 0  # of the good cycles of about the last day
        self.longest_rest_s = self.rest_s = 0
        self._days = self._today_s = 0
        # Since the water was last at the stop level, and since it then called a pump:
        self._cycle_ms = self._cycle_work = self._run_ms = self._run_work = 0
        self._depth_mm = 0
        self._good = False

    def pace(self) -> int:
        """The work that lowers the level a millimetre. A pump gives 0.6 to 1.4 of its label."""
        label = self.label_pace
        return min(max(self._pace or label, label * 2 // 3), label * 2)

    def by_the_label(self, flow: int) -> int:
        """In thousandths of the label's flow, a unit that does not change with what is learned."""
        return flow * self.label_pace // self.pace()

    def learned(self) -> bool:
        return self._time_s > 0

    def slowest(self) -> int:
        return self._slowest or UNLEARNED_INFLOW

    def mean(self) -> int:
        return self._work_s * ONE_PUMP // self._time_s + 1 if self._time_s else UNLEARNED_INFLOW

    def step(self, work: int, dt: int) -> None:
        if self._cycle_ms < LONGEST_MS:
            self._cycle_ms += dt
            self._cycle_work += work

    def called(self, depth_mm: int) -> None:
        """A trusted input calls a pump, with the water this far above the stop level."""
        self._depth_mm = depth_mm
        self._run_ms, self._run_work = self._cycle_ms, self._cycle_work

    def spoil(self) -> None:
        """Something in this cycle makes it no guide."""
        self._good = False

    def reached_stop_level(self) -> None:
        if self._good and self._depth_mm and 1000 <= self._cycle_ms < LONGEST_MS:
            self._learn()
        self._cycle_ms = self._cycle_work = self._depth_mm = 0
        self._good = True

    def _learn(self) -> None:
        """Over a whole cycle, what was pumped out is what flowed in."""
        inflow = max(self._cycle_work // (self._cycle_ms // 1000), 1)
        arrived = (self._cycle_ms - self._run_ms) // 1000 * inflow
        pace = max((self._cycle_work - self._run_work - arrived) // self._depth_mm, 1)
        self._pace = (3 * self.pace() + pace) // 4 if self._pace else pace
        self._slowest = min(self._slowest or inflow, inflow)
        self.fastest = max(self.fastest, inflow)
        self._work_s += self._cycle_work // 1000
        self._time_s += self._cycle_ms // 1000
        while self._time_s > DAY_S:
            self._work_s //= 2
            self._time_s //= 2

    def count_rest(self, resting: bool, seconds: int) -> None:
        if resting:
            self.rest_s = min(self.rest_s + seconds, 365 * DAY_S)
        elif self.rest_s:
            # A rest that raised the alarm may have been a fault, so it teaches only so much.
            self.longest_rest_s = max(self.longest_rest_s, min(self.rest_s, self._quiet_s()))
            self.rest_s = 0
        self._today_s += seconds
        if self._today_s >= DAY_S:
            self._today_s = 0
            self._days = min(self._days + 1, 2)
            self._forget_a_little()

    def too_quiet(self) -> bool:
        return self.longest_rest_s > 0 and self.rest_s > self._quiet_s()

    def _quiet_s(self) -> int:
        least_s = QUIET_LEAST_S if self._days else QUIET_FIRST_DAY_S
        return max(QUIET_FACTOR * self.longest_rest_s, least_s)

    def _forget_a_little(self) -> None:
        """Each day, so that one storm or one holiday does not stand for ever."""
        self.longest_rest_s -= self.longest_rest_s // 100
        if self.learned():
            mean = self.mean()
            self._slowest += (mean - self._slowest + 15) // 16
            self.fastest -= (self.fastest - mean) // 8


class Reckoning(Part):
    """Dead reckoning: the last level that was known, and the time and the work since then."""

    CARRIED = ("_known_mm", "_elapsed_ms", "_work")

    def __init__(self, habits: Habits, level_mm: int) -> None:
        self._habits = habits
        self.fix(level_mm)

    def fix(self, level_mm: int) -> None:
        self._known_mm = level_mm
        self._elapsed_ms = self._work = 0

    def step(self, work: int, dt: int) -> None:
        if self._elapsed_ms < LONGEST_MS:
            self._elapsed_ms += dt
        if self._work < LONGEST_MS:
            self._work += work

    def level_mm(self, inflow: int) -> int:
        gained = self._elapsed_ms // 1000 * inflow - self._work
        return self._known_mm + gained // self._habits.pace()

    def inflow_to_reach(self, level_mm: int) -> int:
        """For a switch there that has just been believed, having lifted a moment ago."""
        gained = (level_mm - self._known_mm) * self._habits.pace() + self._work
        return min(max(gained, 0), LONGEST_MS) * 10 // max((self._elapsed_ms - SETTLE_MS) // 100, 1)
