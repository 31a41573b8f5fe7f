"""How an analogue signal becomes a voltage at its converter."""

from typing import NamedTuple

from wetwell_boards.board import Board, FrontEnd, Pin
from wetwell_station.panelwiring import SPANS_V

CURRENT_SIGNAL = "4-20mA"
LOWER_OHM = 10_000
UPPER_OHMS = (5_600, 6_800, 8_200, 10_000, 12_000, 15_000, 18_000, 27_000, 33_000, 47_000)


class Scale(NamedTuple):
    low_uv: int
    high_uv: int
    """At the converter, at each end of the signal's span."""
    shunt_ohm: int | None = None
    """For the panel builder to fit."""
    divider_ohms: tuple[int, int] | None = None
    """The same: the upper resistor and the lower."""

    def microvolts(self, loop_ua: int) -> int:
        return max(0, self.low_uv + (loop_ua - 4000) * (self.high_uv - self.low_uv) // 16000)


def takes(front_end: FrontEnd, signal: str) -> bool:
    if signal == CURRENT_SIGNAL:
        return front_end.shunt_ohm is not None
    return front_end.bare or SPANS_V[signal][1] <= (front_end.most_v or 0)


def scale_of(board: Board, pin: Pin, signal: str) -> Scale:
    front_end = board.front_end(pin)
    shunt_ohm, divider = front_end.shunt_ohm or 0, front_end.divider
    if signal == CURRENT_SIGNAL:
        low_uv, high_uv = (round(loop_ua * shunt_ohm / divider) for loop_ua in (4000, 20000))
        return Scale(low_uv, high_uv, None if front_end.shunt_on_board else shunt_ohm)
    low_v, high_v, resistors = *SPANS_V[signal], None
    if front_end.bare:  # the least division that brings it down to what the shunt would give
        least = high_v / (0.020 * shunt_ohm)
        upper = next((r for r in UPPER_OHMS if r / LOWER_OHM + 1 >= least), UPPER_OHMS[-1])
        divider, resistors = upper / LOWER_OHM + 1, (upper, LOWER_OHM)
    return Scale(round(1e6 * low_v / divider), round(1e6 * high_v / divider), None, resistors)
