"""The panel's wiring between the plant's signals and a board's pins."""

from collections.abc import Sequence

from wetwell import signals
from wetwell_boards.wiring import LEVEL, Wiring
from wetwell_sim.virtual.protocol import MOST_LOOPS, NO_PIN


class Terminals:
    def __init__(self, wiring: Wiring) -> None:
        self._shunt_ohm: int = wiring.board.profile["adc"]["shunt_ohm"]
        self._inputs = _bit_pairs(signals.INPUT_NAMES, wiring.for_job("inputs"))
        self._outputs = _bit_pairs(signals.OUTPUT_NAMES, wiring.for_job("outputs"))
        self._loops = [wiring.pins.get(name, NO_PIN) for name in (LEVEL, *signals.CURRENT_NAMES)]

    def pins(self, contacts: int, loop_ua: int, currents_ua: Sequence[int]) -> list[int]:
        """As `protocol.PINS` carries them."""
        loops_ua = [loop_ua, *currents_ua] + [0] * (MOST_LOOPS - 1 - len(currents_ua))
        fields = [self.grounded(contacts)]
        for gpio, microamps in zip(self._loops, loops_ua, strict=True):
            fields += gpio, self.microvolts(microamps)
        return fields

    def grounded(self, contacts: int) -> int:
        """A bit for each GPIO that a closed contact pulls low."""
        return sum(pin for signal, pin in self._inputs if contacts & signal)

    def microvolts(self, loop_ua: int) -> int:
        return loop_ua * self._shunt_ohm

    def outputs(self, driven_high: int) -> int:
        return sum(signal for signal, pin in self._outputs if driven_high & pin)


def _bit_pairs(names: tuple[str, ...], pins: dict[str, int]) -> list[tuple[int, int]]:
    return [(1 << names.index(name), 1 << gpio) for name, gpio in pins.items()]
