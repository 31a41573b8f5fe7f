"""A pump's curve as points, joined by straight lines. Flows are m3/min."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from wetwell_station.energy import MOTOR_EFFICIENCY, water_kw


def _along(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """The first and last lines go on beyond their ends."""
    right = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    share = (x - xs[right - 1]) / (xs[right] - xs[right - 1])
    return ys[right - 1] + share * (ys[right] - ys[right - 1])


@dataclass(frozen=True)
class PumpCurve:
    """Each field is a key of `[pump_curve]`."""

    flow_m3_min: Sequence[float]
    head_m: Sequence[float]
    efficiency_percent: Sequence[float] | None = None
    npsh_required_m: Sequence[float] | None = None
    motor_efficiency_percent: float | None = None
    impeller_mm: float | None = None
    suction_loss_m: float | None = None
    altitude_m: float | None = None
    water_c: float | None = None

    @property
    def given(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def motor_efficiency(self) -> float:
        percent = self.motor_efficiency_percent
        return percent / 100 if percent else MOTOR_EFFICIENCY

    @property
    def most_flow(self) -> float:
        """Where the last line reaches no head."""
        return _along(self.head_m[:-3:-1], self.flow_m3_min[:-3:-1], 0.0)

    def head_at(self, flow: float) -> float:
        return _along(self.flow_m3_min, self.head_m, flow)

    def shaft_kw_at(self, flow: float) -> float | None:
        """Efficiency falls to nothing with the flow. Past the last point the power is held."""
        if not self.efficiency_percent:
            return None
        points = zip(self.flow_m3_min, self.head_m, self.efficiency_percent, strict=True)
        working = [(0.0, 0.0), *((q, percent) for q, head, percent in points if q and head)]
        flows, percents = zip(*working, strict=True)
        flow = min(max(flow, 1e-9), flows[-1])
        return water_kw(flow, self.head_at(flow)) / _along(flows, percents, flow) * 100

    def npsh_required_at(self, flow: float) -> float | None:
        """Beyond the points it is never taken for less than at the nearest."""
        flows, required = self.flow_m3_min, self.npsh_required_m
        if not required:
            return None
        nearest = min(max(flow, flows[0]), flows[-1])
        return max(_along(flows, required, flow), _along(flows, required, nearest))
