"""A made-up result with round numbers, so that these tests do not depend on the controller."""

from dataclasses import replace

import pytest

from wetwell_sim.inflow.profile import constant
from wetwell_sim.result import Event, History, PumpRecord, Result
from wetwell_station.resources import EXAMPLES
from wetwell_station.station import load_station


@pytest.fixture
def make_result():
    return _make_result


def _make_result(hours=6, name="MP-1", **changes):
    """The pumps take turns, each running for the last 5 minutes of a half hour."""
    station = load_station(EXAMPLES / "stations/mp-single.toml").changed({"name": name})
    pumps = [PumpRecord(), PumpRecord()]
    events = [Event(0.0, "boot")]
    history = History()
    for cycle in range(2 * hours):
        number = cycle % 2 + 1
        start_s, stop_s = 1800.0 * cycle + 1500, 1800.0 * cycle + 1800
        pumps[number - 1].runs.append((start_s, stop_s))
        pumps[number - 1].pumped_m3 += 1.5
        events.append(Event(start_s - 0.1, "start", number, "start_level"))
        events.append(Event(stop_s - 0.1, "stop", number, "stop_level"))
        history.time_s.extend([start_s - 1500, start_s])
        history.level_mm.extend([750, 1450])
    history.time_s.append(3600.0 * hours)
    history.level_mm.append(750)
    result = Result(
        station=station,
        inflow=constant(0.05),
        duration_s=3600.0 * hours,
        runtime="cpython",
        seed=0,
        injections=[],
        inflow_m3=3.0 * hours,
        overflow_m3=0.0,
        storage_change_m3=0.0,
        max_level_mm=1450.0,
        first_overflow_s=None,
        pumps=pumps,
        alarms=[],
        events=events,
        history=history,
    )
    return replace(result, **changes)
