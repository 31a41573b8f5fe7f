"""Pumping by the clock, for when the input that should have called a pump has not.

trusted      a level input has failed, and another is still expected to call
condemned    that one is overdue too, so the pumps keep the learned duty
"""

from wetwell.core.finding import CONDEMNED, TRUSTED, Finding
from wetwell.core.level.habits import ONE_PUMP
from wetwell.settings import overdue_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.habits import Habits, Reckoning
    from wetwell.core.level.level import Motors
    from wetwell.settings import Settings

RUN_WORK = 180000  # what one run takes out, which is all that it can run dry by much


class Clockwork(Finding):
    def __init__(
        self, habits: "Habits", reckoning: "Reckoning", settings: "Settings", events: "Events"
    ) -> None:
        super().__init__("level", events)
        self._habits = habits
        self._reckoning = reckoning
        self._limit: int = settings["pumps.limit"]
        self._start_mm: int = settings["levels.start_mm"]
        self._band_mm: int = self._start_mm - settings["levels.stop_mm"]
        self._intake_mm: int = settings["well.intake_mm"]
        self._overflow_mm: int = settings["well.overflow_mm"]
        self._overdue_mm = overdue_mm(settings)
        self._running = False

    def stand_down(self) -> None:
        self._running = False
        self.judge(TRUSTED, "input_answered")

    def step(self, guarded: bool, motors: "Motors") -> int:
        """The pumps wanted. `guarded` is whether some input is still believed able to call."""
        habits, reckoning = self._habits, self._reckoning
        duty = _with_a_margin(habits.mean())
        top_mm = self._overdue_mm if guarded else self._start_mm
        if self.state == TRUSTED:
            if reckoning.level_mm(habits.slowest() if guarded else duty) < top_mm:
                return 0
            reckoning.fix(top_mm)
            self.judge(CONDEMNED, "overdue" if guarded else "no_input_left")
        level_mm = reckoning.level_mm(duty)
        if level_mm > self._overflow_mm:  # the pumps have been kept from it
            reckoning.fix(self._overflow_mm)
        bottom_mm = top_mm - min(self._band_mm, RUN_WORK // habits.pace())
        if not self._running:
            self._running = level_mm >= top_mm
        elif motors.empty:
            self.stand_down()
            reckoning.fix(self._intake_mm)
        elif level_mm <= bottom_mm and not motors.wet:
            self._running = False
            reckoning.fix(bottom_mm)
        if not self._running:
            return 0
        return 1 if duty < ONE_PUMP else self._limit


def _with_a_margin(inflow: int) -> int:
    """Too little would creep up to the overflow. What is too much is run dry, and takes the
    longer the less the pump has to spare."""
    return inflow + min(inflow, abs(ONE_PUMP - inflow)) // 14 + 1
