"""The chip's time, ticked from outside, and the serial line's input.

Timer callbacks run whenever the foreground waits. A second thread has them scheduled when it does
not, as an interrupt would.
"""

import _thread
import json
import select
import struct
import time as host_time

import micropython

from wetwell_sim.virtual import hardware
from wetwell_sim.virtual.protocol import CARRY_ON, INTERRUPT_ME, RESTART_ME, TICK, TOCK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CTRL_C = b"\x03"
PATIENCE_MS = 500

chip = hardware.chip
_real_sleep_ms: "Any" = host_time.sleep_ms  # type: ignore[attr-defined]


class RealTime(hardware.Time):
    def __init__(self, ticks_fd: int, tocks_fd: int) -> None:
        self.typed = b""
        self.executing = False  # so Ctrl-C is a signal and not a character
        self._serial = open(0, "rb")
        self._ticks, self._tocks = open(ticks_fd, "rb"), open(tocks_fd, "wb")
        self._poll = select.poll()
        self._poll.register(self._serial, select.POLLIN)
        self._poll.register(self._ticks, select.POLLIN)
        self._serving = self._scheduled = False
        self._unheeded_ms = 0

    def sleep_ms(self, ms: int) -> None:
        if self._serving:  # from a timer callback, which holds everything else up
            _real_sleep_ms(ms)
            return
        until = chip.uptime_ms + ms
        while chip.uptime_ms < until:
            self.wait()

    def sleep(self, seconds: float) -> None:
        self.sleep_ms(int(seconds * 1000))

    def wait(self) -> None:
        """Returns after a tick or some typing."""
        self._serve(100)
        if self.executing and CTRL_C in self.typed:
            self.heed_interrupt()
            raise KeyboardInterrupt

    def heed_interrupt(self) -> None:
        self.typed = self.typed[self.typed.find(CTRL_C) + 1 :]
        self._unheeded_ms = 0

    def start_interrupts(self) -> None:
        _thread.start_new_thread(self._nudge, (self._interrupt,))

    def reset(self, by_watchdog: bool) -> None:
        chip.reset(by_watchdog)
        self.restart({"cause": "reset"})

    def restart(self, kept: "dict[str, Any]") -> None:
        """Has the host replace this process."""
        self._serving = True
        kept["held"] = chip.held()
        frame = struct.pack(TOCK, RESTART_ME, *chip.driven())
        self._tocks.write(frame + json.dumps(kept).encode() + b"\n")
        while self._ticks.read(1):
            pass
        raise SystemExit

    def _nudge(self, interrupt: "Any") -> None:
        while True:
            _real_sleep_ms(10)
            if self.executing and not (self._serving or self._scheduled):
                self._scheduled = True
                micropython.schedule(interrupt, None)

    def _interrupt(self, _: object) -> None:
        try:
            if not self._serving:
                self._serve(0)
        except KeyboardInterrupt:
            self._unheeded_ms = 0  # from here it cannot reach the foreground, so ask again
        finally:
            self._scheduled = False

    def _serve(self, timeout_ms: int) -> None:
        self._serving = True
        try:
            for stream, _ in self._poll.poll(timeout_ms):
                if stream is self._ticks:  # type: ignore[comparison-overlap]
                    self._tick()
                else:
                    self.typed += self._serial.read(4096) or b""
        finally:
            self._serving = False

    def _tick(self) -> None:
        frame = self._ticks.read(struct.calcsize(TICK))
        if not frame:
            raise SystemExit
        chip.apply(*struct.unpack(TICK, frame))
        chip.advance(100)
        if chip.resetting:
            self.reset(True)
        self._unheeded_ms = self._unheeded_ms + 100 if CTRL_C in self.typed else 0
        stuck = self._scheduled and self.executing and self._unheeded_ms == PATIENCE_MS
        self._tocks.write(struct.pack(TOCK, INTERRUPT_ME if stuck else CARRY_ON, *chip.driven()))
