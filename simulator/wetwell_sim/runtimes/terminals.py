"""The panel's wiring between the plant's signals and a board's pins."""

from wetwell import signals
from wetwell_boards.wiring import Wiring


class Terminals:
    def __init__(self, wiring: Wiring) -> None:
        self._shunt_ohm: int = wiring.board.profile["adc"]["shunt_ohm"]
        self._inputs = _bit_pairs(signals.INPUT_NAMES, wiring.for_job("inputs"))
        self._outputs = _bit_pairs(signals.OUTPUT_NAMES, wiring.for_job("outputs"))

    def grounded(self, contacts: int) -> int:
        """A bit for each GPIO that a closed contact pulls low."""
        return sum(pin for signal, pin in self._inputs if contacts & signal)

    def microvolts(self, loop_ua: int) -> int:
        return loop_ua * self._shunt_ohm

    def outputs(self, driven_high: int) -> int:
        return sum(signal for signal, pin in self._outputs if driven_high & pin)


def _bit_pairs(names: tuple[str, ...], pins: dict[str, int]) -> list[tuple[int, int]]:
    return [(1 << names.index(name), 1 << gpio) for name, gpio in pins.items()]
