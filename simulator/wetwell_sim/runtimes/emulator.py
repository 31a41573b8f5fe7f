"""A Pico in rp2040py: the official UF2, instruction by instruction, with a panel on its pins.

Time stands still except inside a call that waits, so there are no threads. The processor runs at
125 MHz, but its flash answers at once: there are no cache misses, and an erase takes no time.
A second in which the processor is busy takes about a minute to emulate; sleep costs little.
"""

import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, Self

from littlefs import LittleFS, UserContext
from rp2040py import GPIOPinState
from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch

from wetwell import signals
from wetwell_boards.tree import Files
from wetwell_boards.wiring import LEVEL, Wiring
from wetwell_station.errors import InputError

BLOCK_BYTES = 4096
BLOCKS = 352
FILESYSTEM = slice(0xA0000, 0xA0000 + BLOCKS * BLOCK_BYTES)  # the top 1408 kB of the flash
FIRST_ADC_GPIO = 26
ADC_CODES = 4096
STEP_S = 0.01  # how often a wait looks at its condition
RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"

# mpremote gives a soft reset 10 s, which is far too little here. Only its clock is changed.
PATIENT_MPREMOTE = """
import runpy, time
real = time.monotonic
time.monotonic = lambda: real() / 100
runpy.run_module("mpremote", run_name="__main__")
"""


class EmulatedPico:
    """Starts at power-on, with a healthy panel in Auto, every float down and no level signal."""

    def __init__(self, uf2: Path, tree: Files, wiring: Wiring) -> None:
        try:
            self._device = BaseDevice(board=BoardSpec(image=uf2))
        except (OSError, ValueError) as error:
            raise InputError(f"{uf2}: {error}. Give MicroPython's UF2 for the Pico.") from None
        self.chip = self._device.mcu
        self.chip.flash[FILESYSTEM] = _image_of(tree)
        self.changes: list[tuple[float, str, bool]] = []
        """(seconds, output, high) for each time the board began to drive an output a new way."""
        self.feeds: list[float] = []
        """When the watchdog was fed, which is once in each good scan."""
        self._wiring = wiring
        self._usb = _Usb(self._device.cdc)
        self._step_end = self.chip.clock.create_alarm(self._device.simulator.stop)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self._client: socket.socket | None = None
        self._wire_panel()
        self._watch_watchdog()
        self.chip.leave_reset()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hang_up()
        self._listener.close()

    # The panel

    def set_contact(self, name: str, closed: bool) -> None:
        """An open contact drives nothing, so it reads as open only if the firmware pulls it up."""
        pin = self.chip.gpio[self._gpio(name)]
        if closed:
            pin.set_input_value(False)
        else:
            pin.release_input()

    def set_loop_ua(self, microamps: int, name: str = LEVEL) -> None:
        """The level's loop, or one such as `pump1_current`."""
        adc = self._wiring.board.profile["adc"]
        code = microamps * adc["shunt_ohm"] * ADC_CODES // (adc["reference_mv"] * 1000)
        channel = self._gpio(name) - FIRST_ADC_GPIO
        self.chip.adc.channel_values[channel] = min(code, ADC_CODES - 1)

    def output(self, name: str) -> bool:
        return bool(self.chip.gpio[self._gpio(name)].value == GPIOPinState.HIGH)

    def _gpio(self, name: str) -> int:
        return int(self._wiring.pins[name])

    def _wire_panel(self) -> None:
        for name, _ in signals.named(signals.INPUT_NAMES, signals.at_rest()):
            if name in self._wiring.pins:
                self.set_contact(name, True)
        for name in signals.CURRENT_NAMES:
            if name in self._wiring.pins:
                self.set_loop_ua(4000, name)
        for name in self._wiring.for_job("outputs"):
            self.chip.gpio[self._gpio(name)].add_listener(partial(self._output_moved, name))

    def _output_moved(self, name: str, state: GPIOPinState, _before: GPIOPinState) -> None:
        if state in (GPIOPinState.LOW, GPIOPinState.HIGH):
            self.changes.append((self.now_s, name, self.output(name)))

    def _follow_with_contactors(self) -> None:
        for number in range(1, len(signals.PUMP_RUN) + 1):
            if (feedback := f"pump{number}_feedback") in self._wiring.pins:
                self.set_contact(feedback, self.output(f"pump{number}_run"))

    def _watch_watchdog(self) -> None:
        countdown: Any = self.chip.watchdog.timer
        reload = countdown.set

        def note_feed(*arguments: Any) -> None:
            self.feeds.append(self.now_s)
            reload(*arguments)

        countdown.set = note_feed

    # Emulated time

    @property
    def now_s(self) -> float:
        return float(self.chip.clock.nanos / 1e9)

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP_S)):
            self._step()

    def wait_until(self, condition: Callable[[], object], within_s: float) -> None:
        deadline_s = self.now_s + within_s
        while not condition():
            if self.now_s >= deadline_s:
                raise TimeoutError(f"still waiting after {within_s} s of emulated time")
            self._step()

    def _step(self) -> None:
        self._follow_with_contactors()
        self._relay_client()
        self._usb.deliver()
        simulator = self._device.simulator
        simulator.stopped = False
        self._step_end.schedule(STEP_S * 1e9)
        while not simulator.stopped:
            execute_batch(simulator, 1)

    # The technician's side

    def run(self, code: str, within_s: float = 30) -> str:
        """Runs code at the raw REPL, with no soft reset, and returns what it printed."""
        usb = self._usb
        self.wait_until(lambda: usb.connected, within_s)
        usb.from_board.clear()
        usb.to_board += b"\r\x03\x01"
        self.wait_until(lambda: usb.from_board.endswith(RAW_PROMPT), within_s)
        usb.from_board.clear()
        usb.to_board += code.encode() + b"\x04"
        self.wait_until(lambda: usb.from_board.count(b"\x04") == 2, within_s)
        printed, error, _ = usb.from_board.removeprefix(b"OK").decode().split("\x04")
        usb.to_board += b"\x02"
        self.wait_until(lambda: usb.from_board.endswith(b">>> "), within_s)
        if error:
            raise RuntimeError(f"on the board: {error}")
        return printed.replace("\r\n", "\n")

    @property
    def port(self) -> str:
        """For `mpremote connect`. The board answers only while its time is passing."""
        return f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def mpremote(
        self,
        *arguments: str | Path,
        within_s: float = 60,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> str:
        """Runs the real mpremote against the board, and returns what it printed."""
        self.wait_until(lambda: self._usb.connected, within_s)
        command = [sys.executable, "-c", PATIENT_MPREMOTE, "connect", self.port, *arguments]

        def has_ended() -> bool:
            meanwhile()
            time.sleep(STEP_S)  # or a sleeping board would race ahead of mpremote
            return process.poll() is not None

        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
            try:
                self.wait_until(has_ended, within_s)
            finally:
                process.kill()
                process.wait()
            self.wait_until(lambda: not self._client, within_s)
            self.wait(10 * STEP_S)  # for the board to answer mpremote's last keystroke
            output.seek(0)
            printed = output.read()
        if process.returncode:
            raise RuntimeError(f"mpremote failed: {printed}")
        return printed

    def files(self, folder: str) -> Files:
        """The files in a folder, straight from the flash and without the firmware's help."""
        filesystem = _littlefs(bytearray(self.chip.flash[FILESYSTEM]))
        filesystem.mount()
        found = {}
        for entry in filesystem.scandir(folder):
            if entry.type == entry.TYPE_REG:
                with filesystem.open(f"{folder}/{entry.name}", "rb") as file:
                    found[entry.name] = file.read()
        return found

    def _relay_client(self) -> None:
        usb = self._usb
        try:
            with suppress(BlockingIOError):
                if not self._client:
                    self._client, _ = self._listener.accept()
                    self._client.setblocking(False)
                    self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                    usb.from_board.clear()
                if usb.from_board:
                    del usb.from_board[: self._client.send(usb.from_board)]
                if typed := self._client.recv(4096):
                    usb.to_board += typed
                else:
                    self._hang_up()
        except ConnectionError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None


class _Usb:
    """The host's end of the cable, which stays quiet when it has nothing to send.

    rp2040py's own answers each read with an empty packet 10 us later. Those interrupts would keep
    the processor awake and take more than half of its time.
    """

    def __init__(self, cdc: Any) -> None:
        self.to_board = bytearray()
        self.from_board = bytearray()
        self._cdc = cdc
        self._waiting_read: tuple[int, int] | None = None
        self._control_read = cdc.usb.on_endpoint_read
        cdc.usb.on_endpoint_read = self._read
        cdc.on_serial_data = self.from_board.extend

    @property
    def connected(self) -> bool:
        return bool(self._cdc.dtr)

    def deliver(self) -> None:
        if self._waiting_read and self.to_board and self.connected:
            (endpoint, size), self._waiting_read = self._waiting_read, None
            self._cdc.usb.endpoint_read_done(endpoint, self.to_board[:size])
            del self.to_board[:size]

    def _read(self, endpoint: int, size: int) -> None:
        if endpoint == 0:
            self._control_read(endpoint, size)
        else:
            self._waiting_read = (endpoint, size)
            self.deliver()


def _littlefs(flash: bytearray) -> Any:
    return LittleFS(
        UserContext(buffer=flash),
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=BLOCKS,
        prog_size=256,
    )


def _image_of(tree: Files) -> bytearray:
    flash = bytearray(b"\xff" * (BLOCKS * BLOCK_BYTES))
    filesystem = _littlefs(flash)
    filesystem.format()
    filesystem.mount()
    for name, content in tree.items():
        if "/" in name:
            filesystem.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
        with filesystem.open(name, "wb") as file:
            file.write(content)
    filesystem.unmount()
    return flash
