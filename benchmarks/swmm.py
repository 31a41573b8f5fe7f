"""The plant and controller against EPA SWMM, on the same well and inflow."""

from collections.abc import Iterator

from benchmarks.common import Figure, example
from benchmarks.swmm_model import Totals, duty_point, run_swmm
from wetwell_sim.inflow.household import household
from wetwell_sim.run import Plan, simulate
from wetwell_station.dutypoints import duty_points

# SWMM has no run-on, and its one pump stands for two that take turns.
CASES = {"mp-single": {}, "mp-emergency": {"pumps.scum_run_on_s": 0}}

CURVE = {"flow_m3_min": [0.0, 0.15, 0.30, 0.45, 0.60], "head_m": [21.0, 18.6, 15.4, 11.4, 6.5]}
THREE_PUMPS = {"pumps": {"count": 3, "limit": 3}, "pump_curve": CURVE}
MAINS = {
    "published": {},
    "mostly lift": {"static_head_m": 12.0, "length_m": 40.0, "diameter_mm": 100},
    "mostly friction": {"static_head_m": 2.0, "length_m": 900.0, "diameter_mm": 100},
}


def duty_differences(main: str) -> list[float]:
    """Of flow and head from SWMM's, in per cent: one to three pumps, at two levels."""
    station = example("mp-emergency", THREE_PUMPS | {"force_main": MAINS[main]})
    found = []
    for point in duty_points(station):
        flow, head_m = duty_point(station, point.level_mm, point.pumps)
        found += [100 * (point.flow_m3_min / flow - 1), 100 * (point.head_m / head_m - 1)]
    return found


def differences(name: str, days: int) -> dict[str, float]:
    """Of wetwell from SWMM, in per cent."""
    station = example(name, CASES[name])
    inflow = household(station, 0)
    result = simulate(Plan(station, inflow, days * 86400))
    ours = Totals(
        sum(pump.starts for pump in result.pumps),
        sum(pump.run_s for pump in result.pumps),
        result.pumped_m3,
    )
    theirs = run_swmm(station, inflow, days * 86400)
    return {key: 100 * (a / b - 1) for key, a, b in zip(Totals._fields, ours, theirs, strict=True)}


def measure() -> Iterator[Figure]:
    for name in CASES:
        for key, percent in differences(name, 14).items():
            yield Figure(f"{name}: {key} differs by", abs(percent), "%", 2)
    for main in MAINS:
        worst = max(map(abs, duty_differences(main)))
        yield Figure(f"duty points, {main} main: differ by at most", worst, "%", 1)
