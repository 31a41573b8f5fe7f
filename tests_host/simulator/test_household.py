from itertools import islice
from pathlib import Path

import pytest

from wetwell_sim.inflow.household import household
from wetwell_station.station import load_station

STATION = load_station(Path(__file__).parents[2] / "examples/stations/gp-simplex.toml")
DAYS = 20


def spans(pump_flow):
    """(since, until, flow) for some days."""
    since = 0
    for until, flow in household(STATION.changed({"pumps.flow_m3_min": pump_flow}), 1).steps():
        if since >= DAYS * 86400:
            return
        yield since, until, flow
        since = until


@pytest.mark.parametrize(
    ("pump_flow", "daily_m3"),
    [(0.02, 0.5), (0.04, 1), (0.06, 3.5), (0.08, 6), (0.30, 43.2), (1.0, 144)],
)
def test_size_suits_the_pump(pump_flow, daily_m3):
    steps = list(spans(pump_flow))
    volume = sum((until - since) / 60 * flow for since, until, flow in steps)
    assert volume / DAYS == pytest.approx(daily_m3, rel=0.05)
    assert all(until > since and 0 <= flow <= 0.45 * pump_flow for since, until, flow in steps)
    assert len(steps) / DAYS < 300


@pytest.mark.parametrize("pump_flow", [0.04, 0.30])
def test_morning_and_evening_peaks(pump_flow):
    by_three_hours = [0] * 8
    for since, until, flow in spans(pump_flow):
        by_three_hours[int(since % 86400 // 10800)] += (until - since) * flow
    night, _, morning, _, afternoon, _, evening, _ = by_three_hours
    assert min(morning, evening) > 1.5 * afternoon > 2 * night


def test_the_seed_fixes_the_pattern():
    def first_steps(inflow):
        return list(islice(inflow.steps(), 50))

    inflow = household(STATION, 1)
    assert first_steps(inflow) == first_steps(inflow) != first_steps(household(STATION, 2))
