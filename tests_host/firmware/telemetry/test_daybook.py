"""A day's figures against the plant's truth."""

import json

import pytest

from support import station
from wetwell.telemetry.daybook import Daybook
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.plant.motor import WET
from wetwell_sim.run import Simulation
from wetwell_sim.runtimes.cpython import CPython

PRESSURE = {"level_sensor": {"type": "pressure", "range_mm": 2000}}
STEP_S = 5


def a_day(name, changes=None, **request):
    built = station(name, changes)
    runtime = CPython(built, 0)
    simulation = Simulation(make_plan(built, Request("1d", **request)), runtime)
    simulation.run_until(1)
    book = Daybook(runtime.controller, None)
    for now_s in range(STEP_S, 86400 + 1, STEP_S):
        simulation.run_until(now_s)
        if now_s == 40000:  # the page is stored and read back, as at a reboot
            book = Daybook(runtime.controller, json.loads(json.dumps(book.page)))
        figures = book.step(runtime.controller, STEP_S, 20000 + now_s // 86400)
        assert (figures is not None) == (now_s == 86400)
    return figures, simulation.finish()


@pytest.mark.parametrize(
    ("name", "changes", "options"),
    [
        ("mp-single", {}, {}),
        ("mp-single", {}, {"flow": 0.12, "inject": ["pump1.worn=30@0s"]}),
        ("mp-emergency", {}, {}),
        ("gp-simplex", PRESSURE, {}),
        ("mp-triplex", {"pumps.count": 6}, {}),
    ],
)
def test_flows_are_within_5_percent(name, changes, options):
    figures, truth = a_day(name, changes, **options)
    assert figures["inflow_m3"] == pytest.approx(truth.inflow_m3, rel=0.05)
    assert figures["max_level_mm"] == pytest.approx(truth.max_level_mm, abs=15)
    for told, pump in zip(figures["pumps"], truth.pumps, strict=True):
        assert told["starts"] == pump.starts
        assert told["run_s"] == pytest.approx(pump.run_s, rel=0.02)
        assert told["flow_m3_min"] == pytest.approx(pump.pumped_m3 / pump.run_s * 60, rel=0.05)


def test_two_pumps_on_one_main_are_not_taken_to_move_twice_as_much():
    figures, truth = a_day("mp-emergency", {"mode": "parallel_alternate"}, flow=0.32)
    assert sum(pump.run_s for pump in truth.pumps) > 1.4 * 86400
    assert figures["inflow_m3"] == pytest.approx(truth.inflow_m3, rel=0.05)


def test_the_mean_running_current_is_the_motor_s():
    figures, _ = a_day("gp-duplex", {"inputs.current": True, "pumps.rated_a": 3.0})
    currents = [pump["current_a"] for pump in figures["pumps"]]
    assert currents == pytest.approx([3.0 * WET] * 2, rel=0.03)


def test_floats_give_counts_and_no_guesses():
    figures, truth = a_day("gp-duplex")
    assert (figures["inflow_m3"], figures["max_level_mm"]) == (None, None)
    assert [pump["current_a"] for pump in figures["pumps"]] == [None, None]
    assert [pump["starts"] for pump in figures["pumps"]] == [pump.starts for pump in truth.pumps]
