"""Stands in for the `machine` module of an RP2040, with time that moves only when told."""

import time as host_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

PWRON_RESET = 1
WDT_RESET = 3
TICKS = 1 << 30
REFERENCE_UV = 3300000


class Chip:
    def __init__(self) -> None:
        self.grounded = 0  # a bit for each GPIO pulled low from outside
        self.driven_high = 0
        self.microvolts: dict[int, int] = {}  # by GPIO
        self.uptime_ms = 0
        self.clock_s = 1609459200  # at uptime 0; a Pico wakes up in 2021
        self.unique_id = bytes(8)
        self.reset_cause = PWRON_RESET
        self.resetting = False
        self.on_reset: Callable[[], None] = lambda: None
        self.timers: list[Timer] = []
        self.watchdog: WDT | None = None

    def apply(self, grounded: int, *loops: int) -> None:
        """The pins as `protocol.PINS` carries them."""
        self.grounded = grounded
        for index in range(0, len(loops), 2):
            self.microvolts[loops[index]] = loops[index + 1]

    def advance(self, ms: int) -> None:
        self.uptime_ms += ms
        for timer in self.timers:
            if self.uptime_ms >= timer.due_ms and not self.resetting:
                timer.due_ms += timer.period_ms
                timer.callback(timer)
        if self.watchdog and self.uptime_ms > self.watchdog.due_ms:
            self.resetting = True


chip = Chip()


class Pin:
    IN = 0
    OUT = 1
    PULL_UP = 1

    def __init__(
        self, gpio: int, mode: int = -1, pull: "int | None" = None, *, value: "int | None" = None
    ) -> None:
        self.gpio = gpio
        self._bit = 1 << gpio
        self._output = mode == Pin.OUT
        # An input with no pull-up floats, and is taken to float low.
        self._idles_high = pull == Pin.PULL_UP
        if value is not None:
            self(value)

    def __call__(self, value: "int | None" = None) -> int:
        if value is None:
            return 1 if self._idles_high and not chip.grounded & self._bit else 0
        if value and self._output:
            chip.driven_high |= self._bit
        else:
            chip.driven_high &= ~self._bit
        return 0


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, atten: int = 0) -> None:
        self._gpio = pin.gpio

    def read_uv(self) -> int:
        return chip.microvolts.get(self._gpio, 0)

    def read_u16(self) -> int:
        code = min(chip.microvolts.get(self._gpio, 0) * 4096 // REFERENCE_UV, 4095)
        return code << 4 | code >> 8


class Timer:
    def __init__(self, number: int = -1) -> None:
        pass

    def init(self, *, period: int, callback: "Callable[[Any], object]") -> None:
        self.period_ms = period
        self.due_ms = chip.uptime_ms + period
        self.callback = callback
        chip.timers = chip.timers + [self]

    def deinit(self) -> None:
        chip.timers = [timer for timer in chip.timers if timer is not self]


class WDT:
    def __init__(self, *, timeout: int) -> None:
        if timeout > 8388:
            raise ValueError("timeout exceeds 8388")
        self._timeout_ms = timeout
        self.feed()
        chip.watchdog = self

    def feed(self) -> None:
        self.due_ms = chip.uptime_ms + self._timeout_ms


class RTC:
    def datetime(self, parts: tuple[int, ...]) -> None:
        year, month, day, _, hour, minute, second, _ = parts
        now_s = Time().mktime((year, month, day, hour, minute, second))
        chip.clock_s = now_s - chip.uptime_ms // 1000


class Time:
    """Stands in for the `time` module. Ticks wrap at 2**30 ms, as on a board."""

    def ticks_ms(self) -> int:
        return chip.uptime_ms % TICKS

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) % TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + TICKS // 2) % TICKS - TICKS // 2

    def time(self) -> int:
        return chip.clock_s + chip.uptime_ms // 1000

    def gmtime(self, seconds: int) -> "Any":
        return host_time.gmtime(seconds)

    def localtime(self, seconds: "int | None" = None) -> "Any":
        return host_time.gmtime(self.time() if seconds is None else seconds)

    def mktime(self, parts: tuple[int, ...]) -> int:
        """In UTC, whereas the unix port's own uses the host's time zone."""
        year, month, day, hour, minute, second = parts[:6]
        year -= month < 3
        days = year * 365 + year // 4 - year // 100 + year // 400
        days += (153 * ((month + 9) % 12) + 2) // 5 + day - 719469
        return days * 86400 + hour * 3600 + minute * 60 + second

    def sleep_ms(self, ms: int) -> None:
        for _ in range(0, ms, 10):
            chip.advance(10)


def reset() -> None:
    chip.resetting = True
    chip.on_reset()


def reset_cause() -> int:
    return chip.reset_cause


def unique_id() -> bytes:
    return chip.unique_id
