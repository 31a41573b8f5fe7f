"""The electricity that a station's runs took, estimated from their times and what they moved."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from wetwell_station.energy import MOTOR_EFFICIENCY, assumed_shaft_kw, water_kw
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.station import Station

Runs = Sequence[tuple[float, float]]


class Consumption(NamedTuple):
    each_kwh: list[float]
    from_curve: bool
    """Whether the pump's efficiency is its maker's, and not assumed."""
    pump_efficiency: float | None
    """Over all the runs, if there were any."""
    motor_efficiency: float

    @property
    def kwh(self) -> float:
        return sum(self.each_kwh)


def consumption(
    station: Station, runs: Sequence[Runs], m3: float, highest_mm: float
) -> Consumption:
    """A running motor counts as at its duty point, even if its pump is worn, blocked or dry."""
    hydraulics, curve = Hydraulics(station), station.curve
    motor_efficiency = curve.motor_efficiency if curve else MOTOR_EFFICIENCY
    hours = _hours_in_company(runs)
    level_mm = _working_level_mm(hydraulics, hours, m3, station["levels.stop_mm"], highest_mm)
    shaft_kwh, water_kwh = [0.0] * len(runs), 0.0
    for (pump, together), time_h in hours.items():
        flow = hydraulics.flow_each(level_mm, together)
        head_m = hydraulics.pump_head_m(flow)
        shaft_kw = curve.shaft_kw_at(flow) if curve else None
        if shaft_kw is None:
            shaft_kw = assumed_shaft_kw(flow, head_m, station["pumps.motor_kw"])
        shaft_kwh[pump] += shaft_kw * time_h
        water_kwh += water_kw(flow, head_m) * time_h
    return Consumption(
        [kwh / motor_efficiency for kwh in shaft_kwh],
        bool(curve and curve.efficiency_percent),
        water_kwh / sum(shaft_kwh) if any(shaft_kwh) else None,
        motor_efficiency,
    )


def _hours_in_company(runs: Sequence[Runs]) -> dict[tuple[int, int], float]:
    """By pump, and by how many were running."""
    edges = sorted(
        (time_s, change, pump)
        for pump, spans in enumerate(runs)
        for span in spans
        for time_s, change in zip(span, (1, -1), strict=True)
    )
    hours: dict[tuple[int, int], float] = {}
    running: Counter[int] = Counter()
    since_s = 0.0
    for time_s, change, pump in edges:
        if time_s > since_s:
            company = +running
            for each in company:
                key = each, len(company)
                hours[key] = hours.get(key, 0) + (time_s - since_s) / 3600
        running[pump] += change
        since_s = time_s
    return hours


def _working_level_mm(
    hydraulics: Hydraulics, hours: dict[tuple[int, int], float], m3: float, low: float, high: float
) -> float:
    """The one level, from `low` to `high`, at which these runs would have moved this much."""
    while high - low > 1:
        level = (low + high) / 2
        moved = sum(60 * h * hydraulics.flow_each(level, count) for (_, count), h in hours.items())
        low, high = (level, high) if moved < m3 else (low, level)
    return low
