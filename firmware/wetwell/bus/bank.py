"""The signals on one expander. I2C has no checksum, so nothing is believed at the first reading."""

from wetwell.bus.health import Link
from wetwell.signals import LAMPS, PUMP_AT_REST, STATION_AT_REST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.bus.expanders import Pcf8575, Xl9555
    from wetwell.bus.health import Errors

AGREEING = 4  # readings in a row, for a change to be believed
MOST_READINGS = 8
MOST_WRITES = 4


class Bank:
    def __init__(self, chip: "Pcf8575 | Xl9555", errors: "Errors") -> None:
        self.reading, self.writing = Link(), Link()
        self.vital = False  # it has an output that is more than a lamp
        self._chip = chip
        self._errors = errors
        self._inputs: list[tuple[int, int, int]] = []  # pin, group and bit
        self._outputs: list[tuple[int, int]] = []  # pin and bit
        self._input_pins = self._output_pins = 0
        self._levels = 0  # of the inputs, as last believed

    def add_input(self, pin: int, group: int, bit: int, inverted: int) -> None:
        self._inputs.append((1 << pin, group, bit))
        self._input_pins |= 1 << pin
        # Until the chip has been read, it shows a panel at rest.
        if not ((PUMP_AT_REST if group else STATION_AT_REST) ^ inverted) & bit:
            self._levels |= 1 << pin

    def add_output(self, pin: int, bit: int) -> None:
        self._outputs.append((1 << pin, bit))
        self._output_pins |= 1 << pin
        self.vital = self.vital or not bit & LAMPS

    def read(self, contacts: list[int]) -> None:
        if not self._inputs:
            return
        try:
            self.reading.note(self._read_levels())
        except OSError:
            self._errors.add()
            self.reading.note(False)
        levels = self._levels
        for pin, group, bit in self._inputs:
            if not levels & pin:
                contacts[group] ^= bit

    def write(self, outputs: int) -> None:
        wanted = 0
        for pin, bit in self._outputs:
            if outputs & bit:
                wanted |= pin
        try:
            self.writing.note(self._write_levels(wanted))
        except OSError:
            self._errors.add()
            self.writing.note(False)

    def _read_levels(self) -> bool:
        last, agreeing = -1, 0
        for _ in range(MOST_READINGS):
            levels = self._chip.read() & self._input_pins
            if levels != last and agreeing:
                self._errors.add()
            agreeing = agreeing + 1 if levels == last else 1
            if levels == self._levels or agreeing == AGREEING:
                self._levels = levels
                return True
            last = levels
        return False

    def _write_levels(self, wanted: int) -> bool:
        """A wrong write is seen and put right long before a relay can move. Input pins cannot be
        checked in that way, so they are made inputs again in every scan."""
        if self._inputs or not self._shows(wanted):
            for _ in range(MOST_WRITES):
                self._chip.write(wanted, self._output_pins)
                if self._shows(wanted):
                    return True
                self._errors.add()
            return False
        return True

    def _shows(self, wanted: int) -> bool:
        return not self._outputs or self._chip.read() & self._output_pins == wanted
