"""The case against one pump: whether it moves water.

trusted      it has lowered the level, or has not yet failed to
on_trial     it failed in this cycle, and another pump is to show whether that was its fault
doubted      it failed where a sound pump would not; once more condemns it
condemned    `no_flow`: another pump is preferred until it has had a good run
"""

from wetwell.alarms import JAM, LONG_RUN, NO_FLOW
from wetwell.core.finding import CONDEMNED, TRUSTED, Finding
from wetwell.core.level.habits import ONE_PUMP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.pumps.pump import Pump


class Case(Finding):
    CARRIED = Finding.CARRIED + ("failed_before", "beaten", "takes_percent")

    def __init__(self, owner: "Pump", events: "Events") -> None:
        super().__init__("flow", events, owner.number)
        self.owner = owner
        self.failed_before = False  # in its last turn
        # The heaviest inflow that it has beaten alone, by its label. Any sound pump beats half.
        self.beaten = ONE_PUMP // 2
        self.takes_percent = 0  # of the time that its label says, to pump the well down alone
        self.run_ms = 0
        self.new_cycle()

    def new_cycle(self) -> None:
        self.tried_ms = 0  # since the level last fell
        self.coped = False  # it has lowered the level alone
        self.overran = False
        self.struck = False  # a cycle counts against it once
        self.moved_nothing = False

    def should_beat(self, inflow: int) -> bool:
        return inflow <= self.beaten + self.beaten // 16

    def pumped_down_alone(self, label_ms: int) -> None:
        percent = self.run_ms // (label_ms // 100 + 1)
        self.takes_percent = (3 * (self.takes_percent or percent) + percent) // 4

    def condemn(self, evidence: str) -> None:
        self.coped = False
        self.judge(CONDEMNED, evidence)
        self.owner.suspect(NO_FLOW)

    def acquit(self, evidence: str) -> None:
        self.failed_before = False
        self.judge(TRUSTED, evidence)
        for fault in (NO_FLOW, LONG_RUN, JAM):
            self.owner.faults.discard(fault)
