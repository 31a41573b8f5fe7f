"""The flows that a maker's curve gives against the main that is being sized."""

from wetwell_station.curve.points import PumpCurve
from wetwell_station.curve.section import FLOW_RATIOS
from wetwell_station.errors import InputError
from wetwell_station.hydraulics import crossing, friction_m
from wetwell_station.sizing.duty import Fit, Head

LEAST_FLOW = 0.005


def fit_curve(curve: PumpCurve, head: Head, sharing: int, shaft_kw: float | None) -> Fit:
    """The other losses are those of the design flow, whatever that turns out to be."""
    main = head.force_main
    pipe = main["length_m"], main["diameter_mm"], main["hazen_williams_c"]
    static_m, other_m = main["static_head_m"], main["other_losses_m"]

    def spare_together_m(flow: float) -> float:
        return curve.head_at(flow) - static_m - friction_m(flow * sharing, *pipe) - other_m

    each = round(crossing(spare_together_m, curve.most_flow), 3)
    if each < max(LEAST_FLOW, curve.flow_m3_min[-1] / FLOW_RATIOS[1]):
        raise InputError(
            f"--curve: pump_curve.head_m reaches {curve.head_at(0):.1f} m, and the lift and other "
            f"losses are {static_m + other_m:.1f} m, which leaves little or no flow. Choose a "
            "pump with more head, or check the main, the elevations and the curve's units."
        )

    def spare_alone_m(flow: float) -> float:
        losses_m = friction_m(flow, *pipe) + other_m * (flow / each / sharing) ** 2
        return curve.head_at(flow) - static_m - head.above_start_m - losses_m

    alone = each if sharing == 1 else round(crossing(spare_alone_m, curve.most_flow), 3)
    return Fit(each, max(alone, LEAST_FLOW), shaft_kw)
