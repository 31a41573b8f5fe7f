"""What a board or a panel may have beside the station's own signals. None can fail the scan."""

from wetwell.hardware import diagnostics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.hardware.panel import Panel
    from wetwell.station import Station

PAUSE_MS = 5000


def open_panel(board: "dict[str, Any]") -> "Panel":
    if "bus" in board:
        from wetwell.bus.panel import BusPanel

        return BusPanel(board)
    from wetwell.hardware.panel import Panel

    return Panel(board)


class Guarded:
    """A fitting that raises is left alone for a while, and then tried again."""

    def __init__(self, name: str, fitting: "Any") -> None:
        self.name = name
        self.fitting = fitting
        self._pause_ms = 0

    def step(self, dt: int) -> None:
        if self._pause_ms > 0:
            self._pause_ms -= dt
            return
        try:
            self.fitting.step(dt)
        except Exception as error:
            self._pause_ms = PAUSE_MS
            diagnostics.error(self.name, error)


class Fittings:
    """Each has a `step(dt)`, which follows every scan. None hinders another."""

    def __init__(self, station: "Station") -> None:
        self._station = station
        self._fitted: list[Guarded] = []
        board = station.board
        self._chips = dict(board["bus"]["chips"]) if "bus" in board else {}
        for name, wanted, make in (
            ("clock", "ds3231" in self._chips, self._clock),
            ("lamps", "high_lamp" in board["outputs"], self._lamps),
            ("display", "ssd1306" in self._chips, self._display),
        ):
            try:
                if wanted:
                    self._fitted.append(Guarded(name, make()))
            except Exception as error:
                diagnostics.error(name, error)

    def get(self, name: str) -> "Any":
        return {each.name: each.fitting for each in self._fitted}.get(name)

    def step(self, dt: int) -> None:
        for fitting in self._fitted:
            fitting.step(dt)

    def _wire(self) -> "Any":
        panel: Any = self._station.scan.panel
        return panel.wire

    def _clock(self) -> object:
        from wetwell.bus.ds3231 import Ds3231

        return Ds3231(self._wire(), self._chips["ds3231"])

    def _lamps(self) -> object:
        from wetwell.face.lamps import Lamps

        return Lamps(self._station.scan)

    def _display(self) -> object:
        from wetwell.face.display import Display

        return Display(self._station, self._wire(), self._chips["ssd1306"])
