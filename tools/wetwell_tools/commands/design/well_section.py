"""Lays out a section through the well and its levels, for `design/section.html` to draw."""

from dataclasses import dataclass
from typing import NamedTuple

from wetwell.settings import is_analogue, lag_starts_mm
from wetwell_station.language import tr
from wetwell_station.sizing.site import Site
from wetwell_station.station import Station

TOP_Y, FLOOR_Y = 50, 400
LABEL_GAP = 18


class Level(NamedTuple):
    title: str
    mm: int
    y: float
    label_y: float
    """Moved off `y` where levels crowd."""
    elevation: str


@dataclass(frozen=True)
class Section:
    """Heights are to scale, and widths are not."""

    station: Station
    site: Site | None = None
    floor_m: float | None = None

    @property
    def depth_mm(self) -> int:
        """A station file does not say where the ground is."""
        return (
            self._above_floor(self.site.ground) if self.site else self.station["well.overflow_mm"]
        )

    @property
    def inlet_mm(self) -> int | None:
        return self._above_floor(self.site.inlet) if self.site else self.station["well.inlet_mm"]

    def _above_floor(self, elevation_m: float) -> int:
        return round((elevation_m - (self.floor_m or 0)) * 1000)

    def y(self, mm: float) -> float:
        return round(FLOOR_Y - mm / self.depth_mm * (FLOOR_Y - TOP_Y), 1)

    def levels(self) -> list[Level]:
        """From the floor up."""
        named = sorted(((mm, title) for mm, title in self._named() if mm is not None))
        label_ys = [self.y(mm) for mm, _ in named]
        for index in range(1, len(named)):
            label_ys[index] = min(label_ys[index], label_ys[index - 1] - LABEL_GAP)
        label_ys[-1] = max(label_ys[-1], TOP_Y - LABEL_GAP)
        for index in reversed(range(len(named) - 1)):
            label_ys[index] = max(label_ys[index], label_ys[index + 1] + LABEL_GAP)
        return [
            Level(title, mm, self.y(mm), label_y, self._elevation(mm))
            for (mm, title), label_y in zip(named, label_ys, strict=True)
        ]

    def _elevation(self, mm: int) -> str:
        return "" if self.floor_m is None else f"{self.floor_m + mm / 1000:.3f}"

    def _named(self) -> list[tuple[int | None, str]]:
        station = self.station
        further = lag_starts_mm(station.settings)[1:] if is_analogue(station.settings) else []
        return [
            (0, tr("Floor")),
            (station["well.intake_mm"], tr("Pump intake")),
            (station["levels.low_mm"], tr("Low level")),
            (station["levels.stop_mm"], tr("Stop level")),
            (station["levels.start_mm"], tr("Start level")),
            (station["levels.lag_start_mm"], tr("Lag start level")),
            *(
                (mm, tr("Start level for {count} pumps", count=n))
                for n, mm in enumerate(further, 3)
            ),
            (self.inlet_mm, tr("Invert of the inlet")),
            (station["levels.high_mm"], tr("High level")),
            (station["well.overflow_mm"], tr("Overflow level")),
            (self.depth_mm if self.site else None, tr("Ground elevation")),
        ]
