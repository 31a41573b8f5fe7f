"""How much a pump moves: its curve against the force main's."""

from collections.abc import Callable
from typing import Protocol

from wetwell_station.station import Station

SHUT_OFF = 4 / 3
"""Head at no flow, as a multiple of the duty head. With no maker's curve, a parabola through
both stands in for it."""


def friction_m(flow_m3_min: float, length_m: float, bore_mm: float, roughness: float) -> float:
    """Hazen-Williams, in the form that Japanese design practice uses."""
    per_metre = 10.666 * (flow_m3_min / 60 / roughness) ** 1.85 * (bore_mm / 1000) ** -4.87
    return float(per_metre * length_m)


def crossing(spare_head_m: Callable[[float], float], most_flow: float) -> float:
    """The flow at which a pump has no head to spare."""
    low, high = 0.0, most_flow
    for _ in range(30):
        flow = (low + high) / 2
        if spare_head_m(flow) > 0:
            low = flow
        else:
            high = flow
    return low


class Discharge(Protocol):
    def flow_each(self, level_mm: float, pumps: int) -> float: ...


class Hydraulics:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._rated: float = station["pumps.flow_m3_min"]
        has_main = station["force_main.length_m"] is not None
        self._on_curve = has_main and station["pumps.type"] == "centrifugal"
        self._solved: dict[tuple[int, int], float] = {}

    def flow_each(self, level_mm: float, pumps: int) -> float:
        """In m3/min, with this many sound pumps sharing the main."""
        if not (self._on_curve and pumps):
            return self._rated
        key = (round(level_mm / 10) * 10, pumps)
        if key not in self._solved:
            self._solved[key] = self.duty_flow(*key)
        return self._solved[key]

    def pump_head_m(self, flow: float) -> float:
        if curve := self._station.curve:
            return curve.head_at(flow)
        duty_head: float = self._station["pumps.head_m"]
        return duty_head * (SHUT_OFF - (SHUT_OFF - 1) * (flow / self._rated) ** 2)

    def system_head_m(self, level_mm: float, flow: float) -> float:
        main = self._station
        lift: float = main["force_main.static_head_m"] + (main["levels.start_mm"] - level_mm) / 1000
        other: float = main["force_main.other_losses_m"] * (flow / self._rated) ** 2
        pipe = [
            main[f"force_main.{key}"] for key in ("length_m", "diameter_mm", "hazen_williams_c")
        ]
        return lift + other + friction_m(flow, *pipe)

    def duty_flow(self, level_mm: float, pumps: int) -> float:
        """Of each pump against the main, at exactly this level."""
        curve = self._station.curve
        return crossing(
            lambda flow: self.pump_head_m(flow) - self.system_head_m(level_mm, flow * pumps),
            curve.most_flow if curve else 2 * self._rated,
        )
