"""What can go wrong between a pump and its main. `size` and `check` both say it."""

from collections.abc import Iterator

from wetwell_station.dutypoints import DutyPoint, duty_points
from wetwell_station.finding import Finding
from wetwell_station.language import tr
from wetwell_station.station import Station

LEAST_MOTOR_MARGIN = 1.10
"""Of a motor's rating over a volute pump's shaft power."""


def siphon_findings(station: Station) -> Iterator[Finding]:
    lift_m = station["force_main.static_head_m"]
    if (
        lift_m is not None
        and lift_m * 1000 < station["levels.high_mm"] - station["levels.start_mm"]
    ):
        yield Finding("siphon", "force_main.static_head_m", siphon_text())


def siphon_text() -> str:
    return tr(
        "The outlet is below the high level, so the main can siphon the well through stopped "
        "pumps. Raise the outlet, or take the main over a high point with an air valve."
    )


def curve_findings(station: Station) -> Iterator[Finding]:
    """Each at its worst duty point, with no more pumps than may run at once."""
    if not (curve := station.curve):
        return
    points = [point for point in duty_points(station) if point.pumps <= station.limit]
    if not points:
        message = tr("The curve gives no duty point without the main. Add [force_main].")
        yield Finding("curve_without_main", "pump_curve", message)
        return
    least, most = (pick(points, key=lambda point: point.flow_m3_min) for pick in (min, max))
    if not least.flow_m3_min:
        message = tr("The pump cannot lift to the outlet. Choose one with more head.")
        yield _at(least, "shut_off", "pump_curve.head_m", message)
    elif least.flow_m3_min < curve.flow_m3_min[0]:
        message = tr(
            "Each pump gives {flow:.3f} m³/min, short of the curve's first point. Ask the maker "
            "for its least flow, or choose a pump with more head.",
            flow=least.flow_m3_min,
        )
        yield _at(least, "below_curve", "pump_curve.flow_m3_min", message)
    if most.flow_m3_min > curve.flow_m3_min[-1]:
        message = tr(
            "The pump runs out to {flow:.3f} m³/min, past the end of its curve. Choose one with "
            "less head, or a narrower main.",
            flow=most.flow_m3_min,
        )
        yield _at(most, "run_out", "pump_curve.flow_m3_min", message)
    yield from _cavitation(points)
    yield from _overload(points, station["pumps.motor_kw"])


def _at(point: DutyPoint, rule: str, key: str, message: str) -> Finding:
    where = tr("With {pumps} running at {mm} mm:", pumps=point.pumps, mm=point.level_mm)
    return Finding(rule, key, f"{where} {message}")


def _cavitation(points: list[DutyPoint]) -> Iterator[Finding]:
    worst = min(points, key=lambda point: point.npsh_available_m - (point.npsh_required_m or 0))
    if worst.npsh_required_m is not None and worst.npsh_available_m < worst.npsh_required_m:
        message = tr(
            "The pump will cavitate: it requires {required:.2f} m of NPSH and has {available:.2f} "
            "m. Set it lower, raise the levels, or choose another.",
            required=worst.npsh_required_m,
            available=worst.npsh_available_m,
        )
        yield _at(worst, "cavitation", "pump_curve.npsh_required_m", message)


def _overload(points: list[DutyPoint], motor_kw: float) -> Iterator[Finding]:
    worst = max(points, key=lambda point: point.shaft_kw or 0)
    if (shaft_kw := worst.shaft_kw or 0) * LEAST_MOTOR_MARGIN <= motor_kw:
        return
    if shaft_kw > motor_kw:
        rule, fault = "motor_overload", tr("The motor is overloaded.")
    else:
        rule, fault = "motor_margin", tr("The motor has less than 10 % in hand.")
    cure = tr(
        "The pump takes {kw:.2f} kW, which needs a motor of {least:.2f} kW or more.",
        kw=shaft_kw,
        least=shaft_kw * LEAST_MOTOR_MARGIN,
    )
    yield _at(worst, rule, "pumps.motor_kw", f"{fault} {cure}")
