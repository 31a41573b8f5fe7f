"""MicroPython's serial REPL: raw and raw-paste modes for mpremote, and a plain prompt."""

import sys

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wetwell_sim.virtual.realtime import RealTime

CTRL_A, CTRL_B, CTRL_C, CTRL_D = b"\x01", b"\x02", b"\x03", b"\x04"
ASKS_FOR_PASTE = b"\x05A"
WINDOW = 1024


class Repl:
    def __init__(self, line: "RealTime", raw: bool) -> None:
        self.names: dict[str, Any] = {"__name__": "__main__"}
        self.raw = raw
        self._line = line

    def serve(self) -> None:
        """Returns for a soft reset."""
        while self._serve_raw() if self.raw else self._serve_prompt():
            self.raw = not self.raw
        print("\nMPY: soft reboot")

    def guarded(self, action: "Callable[[], object]") -> "BaseException | None":
        """Runs what Ctrl-C may interrupt, and returns what it raised."""
        micropython.kbd_intr(3)
        self._line.executing = True
        try:
            action()
        except KeyboardInterrupt as error:
            self._line.heed_interrupt()
            return error
        except (Exception, SystemExit) as error:
            return error
        finally:
            self._line.executing = False
        return None

    def complain(self, error: "BaseException | None") -> None:
        if error and not isinstance(error, SystemExit):
            sys.print_exception(error)  # type: ignore[attr-defined]

    def _serve_raw(self) -> bool:
        _write("raw REPL; CTRL-B to exit\n>")
        source = b""
        while True:
            key = self._read(1)
            if key == CTRL_A and source == ASKS_FOR_PASTE:
                self._execute_raw(self._take_paste())
            elif key == CTRL_A:
                _write("raw REPL; CTRL-B to exit\n>")
            elif key == CTRL_B:
                return True
            elif key == CTRL_D:
                _write("OK")
                if not source:
                    return False
                self._execute_raw(source)
            source = b"" if key in (CTRL_A, CTRL_C, CTRL_D) else source + key

    def _take_paste(self) -> bytes:
        _write("R\x01\x00\x04")  # WINDOW, low byte first
        source = b""
        while not source.endswith(CTRL_D):
            room = WINDOW - len(source) % WINDOW
            self._wait_for_typing()
            end = self._line.typed.find(CTRL_D) + 1
            source += self._read(min(room, end or room))
            if CTRL_C in source:
                source = b"raise KeyboardInterrupt\x04"
            elif not len(source) % WINDOW:
                _write("\x01")
        _write("\x04")
        return source[:-1]

    def _execute_raw(self, source: bytes) -> None:
        error = self._execute(source, "exec")
        _write("\x04")
        self.complain(error)
        _write("\x04>")

    def _serve_prompt(self) -> bool:
        _write("\nMicroPython on a virtual wetwell board\n>>> ")
        source = b""
        while True:
            key = self._read(1)
            if key == CTRL_A or (key == CTRL_D and not source):
                _write("\n")
                return key == CTRL_A
            if key in (b"\r", CTRL_C):
                _write("\n")
                if key == b"\r" and source.strip():
                    self.complain(self._execute(source, "single"))
                source = b""
                _write(">>> ")
            elif key in (b"\x08", b"\x7f"):
                _write("\x08 \x08" if source else "")
                source = source[:-1]
            elif key >= b" ":
                source += key
                sys.stdout.buffer.write(key)

    def _execute(self, source: bytes, mode: str) -> "BaseException | None":
        return self.guarded(lambda: exec(compile(source, "<stdin>", mode), self.names))

    def _wait_for_typing(self) -> None:
        while not self._line.typed:
            self._line.wait()

    def _read(self, most: int) -> bytes:
        self._wait_for_typing()
        typed = self._line.typed
        self._line.typed = typed[most:]
        return typed[:most]


def _write(text: str) -> None:
    sys.stdout.write(text)
