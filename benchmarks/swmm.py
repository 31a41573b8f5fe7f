"""The plant and controller against EPA SWMM, on the same well and inflow."""

from collections.abc import Iterator

from benchmarks.common import Figure, example
from benchmarks.swmm_model import Totals, run_swmm
from wetwell_sim.inflow.household import household
from wetwell_sim.run import Plan, simulate

# SWMM has no run-on, and its one pump stands for two that take turns.
CASES = {"mp-single": {}, "mp-emergency": {"pumps.scum_run_on_s": 0}}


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
