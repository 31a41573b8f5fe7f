"""The serial link to a board, through mpremote. It never soft-resets, so the pumps run on."""

import io
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Annotated, Any

from typer import Option

from wetwell_station.errors import InputError

SILENCE_S = 15
ATTEMPTS = 3

Port = Annotated[
    str,
    Option(
        "--port",
        envvar="WETWELL_PORT",
        metavar="PORT",
        help="The board's serial port, as mpremote takes it, or auto.",
    ),
]


class LinkLost(InputError):
    """The board stopped answering."""


class BoardError(InputError):
    """Code on the board raised an exception."""


class Link:
    def __init__(self, port: str) -> None:
        from mpremote.transport import TransportError
        from mpremote.transport_serial import SerialTransport

        self.port = _only_usb_port() if port == "auto" else port
        self._lost = (TransportError, OSError)
        try:
            self._transport = SerialTransport(self.port, timeout=2)
        except (*self._lost, ValueError):
            raise LinkLost(
                f"--port {self.port}: cannot be opened. Check the cable and the name (`mpremote "
                "devs` lists ports), and close any other program that has it open."
            ) from None
        self._enter_raw_repl()

    def run(self, source: str, timeout_s: float = SILENCE_S) -> str:
        """Runs code on the board, and returns what it printed."""
        with self._watching():
            printed, complaint = self._transport.exec_raw(source, timeout=timeout_s)
        return self._text(printed, complaint)

    def run_briefly(self, line: str) -> str:
        """For one short line that answers at once. It skips the 10 ms naps of mpremote's reads."""
        serial = self._transport.serial
        with self._watching():
            serial.write(line.encode() + b"\x04")
            answer = b""
            while answer.count(b"\x04") < 2:
                if not (part := serial.read_until(b"\x04")):
                    raise TimeoutError
                answer += part
        printed, complaint, _ = answer.removeprefix(b">").removeprefix(b"OK").split(b"\x04")
        return self._text(printed, complaint)

    def begin(self, source: str) -> None:
        """Runs code that will not return."""
        with self._watching():
            self._transport.exec_raw_no_follow(source)

    def value(self, expression: str) -> Any:
        return json.loads(self.run(f"import json;print(json.dumps({expression}))"))

    def ask(self, command: str, *arguments: object) -> Any:
        """One of the console's commands. Its arguments travel as data, never as code."""
        data = json.dumps(arguments, ensure_ascii=False).encode()
        try:
            printed = self.run(
                f"from wetwell.console import session;session.answer({command!r},{data!r})"
            )
        except BoardError as error:
            if "ImportError" not in str(error):
                raise
            raise BoardError(f"{self.port}: wetwell is not on this board. Deploy it.") from None
        answer = json.loads(printed.splitlines()[-1])
        if "refused" in answer:
            raise InputError(f"{self.port}: {answer['refused']}.")
        return answer["result"]

    def close(self) -> None:
        with suppress(*self._lost):
            self._transport.exit_raw_repl()
        with suppress(*self._lost):
            self._transport.close()
        self._transport.serial.close()

    def _text(self, printed: bytes, complaint: bytes) -> str:
        if complaint:
            last_line = complaint.decode(errors="replace").strip().splitlines()[-1]
            raise BoardError(f"{self.port}: the board says {last_line}")
        return printed.decode(errors="replace")

    def _enter_raw_repl(self) -> None:
        """More than once, as opening the port may reset an ESP32, which is deaf while it boots."""
        for _ in range(ATTEMPTS):
            # mpremote prints what it got instead of a prompt, which would spoil --json.
            with suppress(*self._lost), redirect_stdout(io.StringIO()):
                self._transport.enter_raw_repl(soft_reset=False, timeout_overall=3)
                return
        self.close()
        raise LinkLost(f"--port {self.port}: no MicroPython prompt. Check that it is the board.")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except self._lost:
            raise LinkLost(f"{self.port}: the board stopped answering. Check the cable.") from None


@contextmanager
def connected(port: str, wait_s: float = 0) -> Iterator[Link]:
    """`wait_s` allows for a board whose USB port vanishes while it restarts."""
    deadline = time.monotonic() + wait_s
    while True:
        try:
            link = Link(port)
            break
        except LinkLost:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)
    try:
        yield link
    finally:
        link.close()


def _only_usb_port() -> str:
    from serial.tools.list_ports import comports

    ports = sorted(port.device for port in comports() if port.vid is not None)
    if len(ports) != 1:
        found = ", ".join(ports) or "no USB serial port"
        raise LinkLost(f"--port auto: found {found}. Name the board's port.")
    return ports[0]
