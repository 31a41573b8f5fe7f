"""A level that rebounds after each stop: a failed check valve is letting the main drain back."""

from wetwell.core.finding import CONDEMNED, TRUSTED, Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from wetwell.core.events import Events

REBOUND = 100  # thousandths of a pump's flow, over the inflow that follows
IN_A_ROW = 4  # a bath may end just after one stop, or two
APART_PERCENT = 8


class Backflow(Finding):
    CARRIED = Finding.CARRIED + ("pump", "rebounds")

    def __init__(self, valved: bool, events: "Events") -> None:
        super().__init__("check_valve", events)
        self._valved = valved  # a discharge valve shuts before each stop, and lets nothing back
        self.rebounds = 0

    def reset(self) -> None:
        self.rebounds = 0
        self.judge(TRUSTED, "reset")

    def compare(self, after_stop: int, before_start: int, shares: "Sequence[int | None]") -> None:
        """The level's slope at each end of a fill, and each pump's flow against its normal."""
        if after_stop - before_start > REBOUND and not self._valved:
            self.rebounds = min(self.rebounds + 1, IN_A_ROW)
        else:
            self.rebounds = self.rebounds - 1 if self.state == CONDEMNED else 0
        if self.rebounds == IN_A_ROW and self.state == TRUSTED:
            self.pump = _leaking(shares)
            self.judge(CONDEMNED, "level_rebounds")
        elif not self.rebounds:
            self.judge(TRUSTED, "no_rebound")


def _leaking(shares: "Sequence[int | None]") -> int:
    """Every other pump loses flow through the open valve, so it is the one that has lost none."""
    known = sorted(share for share in shares if share is not None)
    if len(shares) == 1:
        return 1
    if len(known) > 1 and known[-1] - known[-2] >= APART_PERCENT:
        return shares.index(known[-1]) + 1
    return 0
