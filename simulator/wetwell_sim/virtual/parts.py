"""The chips on the I2C bus, at the level of their registers, as their datasheets describe them.

Each takes the bytes of a write, and fills the buffer of a read. `HELD` is what it keeps while the
processor restarts.
"""

from wetwell_sim.virtual.protocol import converter_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Pcf8575:
    """Every pin starts high, by a weak pull-up. Bytes go to the low and the high port in turn."""

    HELD = ("latch",)

    def __init__(self, chip: "Any", address: int) -> None:
        self.grounded = 0
        self.latch = 0xFFFF

    def driven(self) -> tuple[int, int]:
        return self.latch, self.latch ^ 0xFFFF

    def write(self, data: bytes) -> None:
        for at in range(1, len(data), 2):  # an odd byte is not latched
            self.latch = data[at - 1] | data[at] << 8

    def read(self, buffer: bytearray) -> None:
        for at in range(len(buffer)):
            buffer[at] = (self.latch & ~self.grounded) >> at % 2 * 8 & 0xFF


class Xl9555:
    """Four pairs of registers. The pointer goes back and forth within its pair."""

    HELD = ("registers", "pointer")
    OUTPUT, POLARITY, DIRECTION = 2, 4, 6

    def __init__(self, chip: "Any", address: int) -> None:
        self.grounded = self.pointer = 0
        self.registers = [0, 0, 0xFF, 0xFF, 0, 0, 0xFF, 0xFF]

    def driven(self) -> tuple[int, int]:
        outputs, levels = self._pair(self.DIRECTION) ^ 0xFFFF, self._pair(self.OUTPUT)
        return outputs & levels, outputs & ~levels

    def write(self, data: bytes) -> None:
        if data:
            self.pointer = data[0] & 7
        for at in range(1, len(data)):
            self.registers[self.pointer] = data[at]
            self.pointer ^= 1

    def read(self, buffer: bytearray) -> None:
        inputs = self._pair(self.DIRECTION)
        levels = inputs & ~self.grounded | ~inputs & self._pair(self.OUTPUT)
        levels ^= inputs & self._pair(self.POLARITY)
        self.registers[0], self.registers[1] = levels & 0xFF, levels >> 8 & 0xFF
        for at in range(len(buffer)):
            buffer[at] = self.registers[self.pointer]
            self.pointer ^= 1

    def _pair(self, register: int) -> int:
        return self.registers[register] | self.registers[register + 1] << 8


class Ads1115:
    """Single shots only. Its oscillator is as slow as the datasheet allows, by a tenth."""

    HELD = ("registers", "pointer")
    RANGES_MV = (6144, 4096, 2048, 1024, 512, 256, 256, 256)
    RATES = (8, 16, 32, 64, 128, 250, 475, 860)
    PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3), (0, None), (1, None), (2, None), (3, None))
    IDLE = 0x8000

    def __init__(self, chip: "Any", address: int) -> None:
        self.registers = [0, 0x8583, 0x8000, 0x7FFF]
        self.pointer = self._done_ms = self._converting = 0
        self._chip = chip
        self._address = address

    def write(self, data: bytes) -> None:
        self._finish()
        if data:
            self.pointer = data[0] & 3
        if len(data) < 3 or not self.pointer:
            return
        value = data[1] << 8 | data[2]
        if self.pointer == 1:
            if value & self.IDLE and not self._converting:  # a start during one has no effect
                self._converting = value
                self._done_ms = self._chip.uptime_ms + 1100 // self.RATES[value >> 5 & 7]
            value = value & ~self.IDLE | (0 if self._converting else self.IDLE)
        self.registers[self.pointer] = value

    def read(self, buffer: bytearray) -> None:
        self._finish()
        for at in range(len(buffer)):
            buffer[at] = self.registers[self.pointer] >> (8 - at % 2 * 8) & 0xFF

    def _finish(self) -> None:
        config = self._converting
        if self._chip.uptime_ms < self._done_ms:
            return
        if config:
            plus, minus = self.PAIRS[config >> 12 & 7]
            microvolts = self._microvolts(plus) - self._microvolts(minus)
            code = microvolts * 32768 // (self.RANGES_MV[config >> 9 & 7] * 1000)
            self.registers[0] = min(max(code, -32768), 32767) & 0xFFFF
        self.registers[1] |= self.IDLE
        self._converting = 0

    def _microvolts(self, channel: "int | None") -> int:
        pin = None if channel is None else converter_pin(self._address, channel)
        microvolts: int = self._chip.microvolts.get(pin, 0)
        return microvolts


class Ds3231:
    """It starts as it comes from the factory: in 2000, with the flag that says it has stopped."""

    HELD = ("ahead_s", "status")
    STATUS = 0x0F
    YEAR_2000_S = 946684800

    def __init__(self, chip: "Any", address: int) -> None:
        self.ahead_s = self.YEAR_2000_S  # of the chip's own running time
        self.status = 0x88
        self._pointer = 0
        self._chip = chip

    def write(self, data: bytes) -> None:
        if not data:
            return
        registers, self._pointer = self._registers(), data[0] % 0x13
        for value in data[1:]:
            registers[self._pointer] = value
            self._pointer = (self._pointer + 1) % 0x13
        self.status &= registers[self.STATUS] | 0x7F  # the flag can only be cleared
        second, minute, hour, _, day, month, year = [v // 16 * 10 + v % 16 for v in registers[:7]]
        unix_s = self._chip.seconds_of((2000 + year, month, day, hour, minute, second))
        self.ahead_s = unix_s - self._chip.powered_ms() // 1000

    def read(self, buffer: bytearray) -> None:
        registers = self._registers()
        for at in range(len(buffer)):
            buffer[at] = registers[self._pointer]
            self._pointer = (self._pointer + 1) % 0x13

    def _registers(self) -> list[int]:
        parts = self._chip.parts_of(self.ahead_s + self._chip.powered_ms() // 1000)
        year, month, day, hour, minute, second, weekday = parts[:7]
        time = (second, minute, hour, weekday + 1, day, month, year % 100)
        return [v // 10 * 16 + v % 10 for v in time] + [0] * 7 + [0x1C, self.status, 0, 25, 0]


class Ssd1306:
    """Page addressing only. It is dark until both its charge pump and its panel are on."""

    HELD = ()
    WITH_AN_ARGUMENT = (0x20, 0x81, 0x8D, 0xA8, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB)

    def __init__(self, chip: "Any", address: int) -> None:
        self.frame = bytearray(8 * 128)
        self._on = self._pump = False
        self._page = self._column = 0

    def lit(self) -> bool:
        return self._on and self._pump

    def write(self, data: bytes) -> None:
        at = 1
        while at < len(data):
            byte = data[at]
            at += 1
            if data[0] & 0x40:
                self.frame[self._page * 128 + self._column] = byte
                self._column = (self._column + 1) % 128
            elif byte in self.WITH_AN_ARGUMENT:
                if byte == 0x8D and at < len(data):
                    self._pump = bool(data[at] & 4)
                at += 1
            elif byte < 0x10:
                self._column = self._column & 0x70 | byte
            elif byte < 0x18:
                self._column = self._column & 0x0F | (byte & 7) << 4
            elif byte & 0xF8 == 0xB0:
                self._page = byte & 7
            elif byte & 0xFE == 0xAE:
                self._on = byte == 0xAF

    def read(self, buffer: bytearray) -> None:
        for at in range(len(buffer)):
            buffer[at] = 0 if self._on else 0x40


PARTS: "dict[str, Any]" = {
    "pcf8575": Pcf8575,
    "xl9555": Xl9555,
    "ads1115": Ads1115,
    "ds3231": Ds3231,
    "ssd1306": Ssd1306,
}
