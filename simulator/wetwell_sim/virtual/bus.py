"""An I2C bus, with the ways in which it goes wrong and the time that it takes."""

from errno import ENODEV, ETIMEDOUT

from wetwell_sim.virtual.parts import PARTS
from wetwell_sim.virtual.protocol import CLOCK_STUCK, DATA_STUCK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Bus:
    def __init__(self, chip: "Any", pins: "dict[str, int] | None", chips: "list[Any]") -> None:
        self.sda = pins["sda"] if pins else None
        self.scl = pins["scl"] if pins else None
        self.parts = {address: PARTS[part](chip, address) for part, address in chips}
        self.addresses = [address for _, address in chips]
        self.expanders = [self.parts[a] for a in self.addresses if hasattr(self.parts[a], "driven")]
        self.stuck = self.garbled_percent = self.silent = 0
        self.clocks_to_release = 0  # a chip that was left in the middle of a byte holds the data
        self.clocks = self.waited_us = 0  # so far
        self._random = 1

    def data_is_high(self) -> bool:
        return not (self.stuck & DATA_STUCK or self.clocks_to_release)

    def clock(self, pulses: int, timeout_us: int) -> bool:
        """Whether the data line was free for them."""
        if self.stuck & CLOCK_STUCK:
            self.waited_us += timeout_us
            raise OSError(ETIMEDOUT)
        free = self.data_is_high()
        self.clocks += pulses
        self.clocks_to_release = max(self.clocks_to_release - pulses, 0)
        return free

    def transfer(self, address: int, data: "Any", reading: bool, timeout_us: int) -> None:
        """A data line that is held low acknowledges everything, and reads as zeros."""
        if not self.clock(11, timeout_us):  # a start, the address and a stop
            self.clocks += 9 * len(data)
            for at in range(len(data) * reading):
                data[at] = 0
            return
        wrong_bit = (
            self._roll(8 * (1 + len(data))) if self._roll(100) < self.garbled_percent else -1
        )
        if 0 < wrong_bit < 8:
            address ^= 1 << wrong_bit - 1
        if address not in self.parts or self.silent >> self.addresses.index(address) & 1:
            raise OSError(ENODEV)
        self.clocks += 9 * len(data)
        if reading:
            self.parts[address].read(data)
        if wrong_bit >= 8:
            data = data if reading else bytearray(data)
            data[wrong_bit // 8 - 1] ^= 1 << wrong_bit % 8
        if not reading:
            self.parts[address].write(data)

    def _roll(self, sides: int) -> int:
        self._random = self._random * 48271 % 2147483647
        return self._random % sides
