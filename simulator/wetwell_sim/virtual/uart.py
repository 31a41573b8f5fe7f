"""Stands in for `machine.UART`, with an RS-485 line on the far side of its transceiver."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell_sim.virtual.hardware import Chip


class Line:
    """A script adds to `incoming` and reads `outgoing`. A board in real time has a `terminal`."""

    def __init__(self, chip: "Chip") -> None:
        self.chip = chip
        self.incoming = self.outgoing = b""
        self.echoes = False
        self.terminal: Any = None

    def gather(self) -> None:
        if self.terminal:
            self.incoming += self.terminal.read(4096) or b""

    def carry(self, data: bytes) -> None:
        enable = self.chip.hardware["rs485"].get("enable")
        if enable is not None and not self.chip.driven_high >> enable & 1:
            return
        if self.echoes:
            self.incoming += data
        if self.terminal:
            self.terminal.write(data)  # what nobody reads is lost
        else:
            self.outgoing += data


class Uart:
    """On pins that are not the transceiver's it hears nothing. What would block a chip raises."""

    def __init__(self, line: Line, *, baudrate: int, tx: "Any", rx: "Any", **options: int) -> None:
        pins = line.chip.hardware.get("rs485") or {}
        self._wired = (tx.gpio, rx.gpio) == (pins.get("tx"), pins.get("rx"))
        self._line = line if self._wired else Line(line.chip)
        self._baud, self._options = baudrate, options
        self._done_ms = 0
        line.gather()
        line.incoming = b""

    def any(self) -> int:
        self._line.gather()
        self._line.incoming = self._line.incoming[: self._options.get("rxbuf", 256)]
        return len(self._line.incoming)

    def read(self, count: int) -> bytes:
        incoming = self._line.incoming
        if count > len(incoming):
            raise RuntimeError("this read would wait")
        self._line.incoming = incoming[count:]
        return incoming[:count]

    def write(self, data: bytes) -> int:
        if len(data) > self._options.get("txbuf", 256) or not self.txdone():
            raise RuntimeError("this write might wait")
        self._done_ms = self._line.chip.uptime_ms + len(data) * 11000 // self._baud + 1
        if self._wired:
            self._line.carry(data)
        return len(data)

    def txdone(self) -> bool:
        return self._line.chip.uptime_ms >= self._done_ms
