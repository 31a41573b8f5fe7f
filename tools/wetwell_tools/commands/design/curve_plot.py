"""Lays out the pump's curves against the main's, for `design/pump.html` to draw."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from wetwell_station.curve.points import PumpCurve
from wetwell_station.dutypoints import DutyPoint, duty_points, npsh_available_m
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.language import tr
from wetwell_station.station import Station

LEFT, RIGHT, TOP, BOTTOM = 44, 16, 26, 42
SAMPLES = 60
Point = tuple[float, float]


class Line(NamedTuple):
    style: str
    points: str
    label: str
    label_at: Point


@dataclass
class Plot:
    x_title: str
    y_title: str
    xs: list[float]
    ys: list[float]
    width: int = 240
    height: int = 200
    lines: list[Line] = field(default_factory=list)
    dots: list[tuple[float, float, bool]] = field(default_factory=list)
    """Each duty point, and whether it is within the limit."""

    def x(self, value: float) -> float:
        return round(LEFT + value / self.xs[-1] * (self.width - LEFT - RIGHT), 1)

    def y(self, value: float) -> float:
        share = (value - self.ys[0]) / (self.ys[-1] - self.ys[0])
        return round(self.height - BOTTOM - share * (self.height - TOP - BOTTOM), 1)

    def draw(self, style: str, points: Iterable[Point], label: str = "") -> None:
        """The label goes at the line's end."""
        placed = [(self.x(x), self.y(y)) for x, y in points]
        self.lines.append(Line(style, " ".join(f"{x},{y}" for x, y in placed), label, placed[-1]))

    def mark(self, x: float, y: float | None, allowed: bool) -> None:
        if y is not None:
            self.dots.append((self.x(x), self.y(y), allowed))


def _ticks(most: float, count: int, least: float = 0) -> list[float]:
    """Round figures that take in both."""
    rough = max(most - least, 1e-3) / count
    decade = 10 ** math.floor(math.log10(rough))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= rough)
    first = math.floor(least / step)
    return [round(n * step, 6) for n in range(first, max(math.ceil(most / step), first + 1) + 1)]


def _sampled(value_at: Callable[[float], float | None], first: float, last: float) -> list[Point]:
    flows = (first + (last - first) * step / SAMPLES for step in range(SAMPLES + 1))
    return [(flow, value_at(flow) or 0) for flow in flows]


def plots(station: Station) -> list[Plot]:
    """Head first, then what else the maker gives. None without duty points."""
    curve, points = station.curve, duty_points(station)
    if not (curve and points):
        return []
    last = max(curve.flow_m3_min[-1], *(point.flow_m3_min for point in points))
    found = [_head(station, curve, points, last)]
    if curve.efficiency_percent:
        given = list(zip(curve.flow_m3_min, curve.efficiency_percent, strict=True))
        found.append(_of_one_pump(station, tr("Pump eff., %"), "efficiency_percent", given, []))
        power = _sampled(curve.shaft_kw_at, curve.flow_m3_min[0], last)
        motor = [(flow, station["pumps.motor_kw"]) for flow in (0, last)]
        found.append(_of_one_pump(station, tr("Shaft, kW"), "shaft_kw", power, motor, tr("Motor")))
    if curve.npsh_required_m:
        required = _sampled(curve.npsh_required_at, curve.flow_m3_min[0], last)
        stop_mm, label = station["levels.stop_mm"], tr("Least available")
        available = _sampled(lambda flow: npsh_available_m(station, curve, stop_mm, flow), 0, last)
        title = tr("NPSH required, m")
        found.append(_of_one_pump(station, title, "npsh_required_m", required, available, label))
    return found


def _head(station: Station, curve: PumpCurve, points: list[DutyPoint], last: float) -> Plot:
    system_m, count = Hydraulics(station).system_head_m, station.pump_count
    stop_mm, high_mm = station["levels.stop_mm"], station["levels.high_mm"]
    heads = _ticks(
        1.1 * max(curve.head_at(0), system_m(stop_mm, 0)), 8, min(system_m(high_mm, 0), 0)
    )
    plot = Plot(
        tr("Total, m³/min"), tr("Head, m"), _ticks(last * count * 1.04, 10), heads, 720, 340
    )
    plot.draw("main", _sampled(lambda flow: system_m(stop_mm, flow), 0, plot.xs[-1]))
    plot.draw("main dashed", _sampled(lambda flow: system_m(high_mm, flow), 0, plot.xs[-1]))
    for pumps in range(1, count + 1):
        plot.draw("pump dotted", ((pumps * q, h) for q, h in _sampled(curve.head_at, 0, last)))
        given = zip(curve.flow_m3_min, curve.head_m, strict=True)
        plot.draw("pump", ((pumps * flow, head) for flow, head in given), f"× {pumps}")
    for point in points:
        plot.mark(point.flow_m3_min * point.pumps, point.head_m, point.pumps <= station.limit)
    return plot


def _of_one_pump(
    station: Station, title: str, key: str, line: list[Point], bound: list[Point], label: str = ""
) -> Plot:
    """`key` names the duty points' figure, and `bound` is what it must stay below."""
    points = duty_points(station)
    flows = [*(flow for flow, _ in line), *(point.flow_m3_min for point in points)]
    values = [value for _, value in line + bound]
    ys = _ticks(1.15 * max(values), 5, min(0, *values))
    plot = Plot(tr("Each, m³/min"), title, _ticks(max(flows), 4), ys)
    plot.draw("pump", line)
    if bound:
        plot.draw("main", reversed(bound), label)
    for point in points:
        plot.mark(point.flow_m3_min, getattr(point, key), point.pumps <= station.limit)
    return plot
