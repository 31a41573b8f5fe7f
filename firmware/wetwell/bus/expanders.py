"""Chips with sixteen pins. Each reads and writes their levels, as one number."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.bus.wire import Wire


class Pcf8575:
    """It has no registers. A pin that is written high is only pulled up, and so is an input."""

    def __init__(self, wire: "Wire", address: int) -> None:
        self._wire = wire
        self._address = address
        self._word = bytearray(2)

    def read(self) -> int:
        self._wire.read(self._address, self._word)
        return self._word[0] | self._word[1] << 8

    def write(self, levels: int, outputs: int) -> None:
        """`outputs` has a bit for each pin that is one."""
        levels |= ~outputs
        self._word[0], self._word[1] = levels & 0xFF, levels >> 8 & 0xFF
        self._wire.write(self._address, self._word)


class Xl9555:
    """And the PCA9555 and TCA9555, whose registers are the same."""

    INPUT, OUTPUT, POLARITY, DIRECTION = 0, 2, 4, 6

    def __init__(self, wire: "Wire", address: int) -> None:
        self._wire = wire
        self._address = address
        self._word = bytearray(2)
        self._command = bytearray(3)

    def read(self) -> int:
        self._wire.read_at(self._address, self.INPUT, self._word)
        return self._word[0] | self._word[1] << 8

    def write(self, levels: int, outputs: int) -> None:
        """Every register, as a dip in its supply may have reset them. The level comes first, so
        that a pin is right from the moment that it becomes an output."""
        self._set(self.OUTPUT, levels)
        self._set(self.POLARITY, 0)
        self._set(self.DIRECTION, ~outputs)

    def _set(self, register: int, value: int) -> None:
        command = self._command
        command[0], command[1], command[2] = register, value & 0xFF, value >> 8 & 0xFF
        self._wire.write(self._address, command)


PARTS: "dict[str, type[Pcf8575 | Xl9555]]" = {"pcf8575": Pcf8575, "xl9555": Xl9555}
