"""What a station's pumps drew, estimated from their rating, flow and run time."""

from collections.abc import Iterable
from dataclasses import dataclass

from wetwell_station.energy import input_kw
from wetwell_tools.monitor.messages import Day
from wetwell_tools.monitor.ratings import Rating


@dataclass(frozen=True)
class Energy:
    kwh: float
    inflow_m3: float | None

    @property
    def kwh_per_m3(self) -> float | None:
        return self.kwh / self.inflow_m3 if self.inflow_m3 and self.inflow_m3 > 0 else None


def of_day(day: Day, month: Day, rating: Rating) -> Energy | None:
    """None if a pump ran whose flow was measured neither that day nor in the month."""
    kwh = 0.0
    for pump, usually in zip(day.pumps, month.pumps, strict=False):
        if not pump.run_s:
            continue
        flow = usually.flow_m3_min if pump.flow_m3_min is None else pump.flow_m3_min
        if flow is None:
            return None
        kwh += input_kw(flow, rating.head_m, rating.motor_kw) * pump.run_s / 3600
    return Energy(kwh, day.inflow_m3)


def total(days: Iterable[Energy | None]) -> Energy | None:
    """A sum with a day missing would pass for a saving, so there is none."""
    parts = list(days)
    known = [day for day in parts if day]
    if not known or len(known) < len(parts):
        return None
    inflows = [day.inflow_m3 for day in known if day.inflow_m3 is not None]
    return Energy(
        sum(day.kwh for day in known), sum(inflows) if len(inflows) == len(known) else None
    )
