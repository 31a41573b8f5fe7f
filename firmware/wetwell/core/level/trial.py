"""How long pumps may run on the word of level switches that have not dropped.

A run that outlasts what the well could hold is cut short, in case they are stuck. It may only be a
weak pump or heavy inflow, so there are more runs after short pauses. Then the pumps wait, and the
water decides: it soon lifts a higher switch if the well was never empty.
"""

from wetwell.core.filters import Delay
from wetwell.core.level.level import PRIMING_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level.habits import Habits, Reckoning
    from wetwell.settings import Settings

# Its stages.
RUNNING = "running"
PAUSED = "paused"
WAITING = "waiting"

DRY_MS = 285000  # the most dry running that is risked at a stretch
PAUSE_MS = 90000
RUNS = 4
MOST_RUNS = 7  # as many as keep dry running within a tenth of six hours
STRONGEST_PERCENT = 140  # of its label, that a pump may move
SLOWEST = 20  # inflow is credited with stretching a run by up to this factor
LEAST_INFLOW = 3  # a switch that so much pumping did not drop sees a third of a pump's flow


class Trial:
    def __init__(self, habits: "Habits", reckoning: "Reckoning", settings: "Settings") -> None:
        self._habits = habits
        self._reckoning = reckoning
        self._stop_mm: int = settings["levels.stop_mm"]
        self._sump_mm: int = self._stop_mm - settings["well.intake_mm"]
        self._run_on_ms: int = settings["pumps.scum_run_on_s"] * 1000
        band_mm = settings["levels.start_mm"] - self._stop_mm
        # By this level an honest switch has dropped, and no pump is drawing air yet.
        self.floor_mm: int = self._stop_mm - min(self._sump_mm * 2 // 3, band_mm // 4)
        self.inflow = 0  # that the switches' word is taken for
        self._deepest_mm: int = settings["levels.high_mm"] - self.floor_mm
        self._drained_for = Delay(PRIMING_MS)  # which the reckoning does not count
        self.begin(0)

    def begin(self, pumps: int, heavy: bool = False) -> None:
        """Anew, with so many pumps to share the sump; 0 if that may be empty. Paused runs gain
        slowly on a `heavy` inflow, so there are more of them."""
        self.stage = RUNNING
        self.runs = 0
        self._most_runs = MOST_RUNS if heavy else RUNS
        self.safe_ms = DRY_MS + (self._sump_work() // pumps if pumps else 0)
        self._stage_ms = 0

    def overdue(self, turning: int, dt: int) -> bool:
        """While RUNNING: whether an honest switch would have dropped by now."""
        if not turning:
            return False
        self._stage_ms += dt
        below = self._reckoning.level_mm(self.inflow) <= self.floor_mm
        drained = self._drained_for.after(below, dt)
        if self.safe_ms > 0:
            self.safe_ms -= dt
            return False
        longest_ms = SLOWEST * self._deepest_mm * self._habits.pace()
        return drained or self.runs > 0 or self._stage_ms >= longest_ms

    def run_again(self) -> None:
        self.stage = RUNNING
        self.safe_ms = DRY_MS
        self._stage_ms = 0

    def rest(self) -> None:
        self.runs += 1
        self._stage_ms = 0
        self.stage = PAUSED if self.runs < self._most_runs else WAITING
        # Where the water is, if the switches are stuck.
        level_mm = self._reckoning.level_mm(self.inflow) if self.runs > 1 else self.floor_mm
        self._reckoning.fix(max(level_mm, self._stop_mm - self._sump_mm))

    def pause(self, dt: int) -> None:
        self._stage_ms += dt
        if self._stage_ms >= PAUSE_MS:
            self.run_again()

    def waited_in_vain(self, guard_mm: int, dt: int) -> bool:
        """While WAITING: a well that was never empty would have lifted that switch by now."""
        self._stage_ms += dt
        depth_mm = guard_mm - self._stop_mm
        refilled = self._reckoning.level_mm(self.inflow) >= self._stop_mm + depth_mm * 7 // 8
        return refilled or self._stage_ms >= LEAST_INFLOW * depth_mm * self._habits.pace()

    def work_to_the_floor(self, level_mm: int, flow: int) -> int:
        """For a timed run past a stuck switch, which gives that the chance to drop."""
        work = (level_mm - self.floor_mm) * self._habits.pace()
        against_inflow = work // max(flow - self.inflow, flow // SLOWEST) * flow
        return max(work, min(against_inflow, work // STRONGEST_PERCENT * 100 + DRY_MS))

    def _sump_work(self) -> int:
        work = self._sump_mm * self._habits.pace() - self._run_on_ms
        return max(work, 0) // STRONGEST_PERCENT * 100
