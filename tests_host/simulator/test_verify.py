"""The fault matrix and its judge. `python -m benchmarks fault_matrix` runs the whole of it."""

from dataclasses import replace
from random import Random

import pytest

from benchmarks.generated import generated_station
from support import STATIONS, station
from wetwell.core.annunciator import Annunciator
from wetwell.core.controller import Controller
from wetwell.core.runcap import RunCap
from wetwell.core.sequencer import Sequencer
from wetwell.signals import RUN
from wetwell_sim.plant.injections import names_for
from wetwell_sim.verify.matrix import NOT_FAULTS, Case, cases_for
from wetwell_sim.verify.runner import run_case
from wetwell_station.sizing.design import size
from wetwell_station.sizing.site import Site

HOURS_6 = 6 * 3600


def failures_in_a_sample(built, count=8):
    cases = Random(built.name).sample(cases_for(built), count)
    return [(case, found) for case in cases if (found := run_case(built, case).failures)]


def test_every_fault_is_tried_at_three_inflows_and_four_points():
    built = station("mp-emergency")
    cases = [case for case in cases_for(built) if case.fault]
    assert {case.fault.partition("=")[0] for case in cases} == {*names_for(built)} - {*NOT_FAULTS}
    assert len({(c.flow, c.onset_s) for c in cases if c.fault == "sensor.frozen"}) == 12


@pytest.mark.parametrize("name", STATIONS)
def test_a_sample_passes_at_each_example(name):
    assert failures_in_a_sample(station(name)) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_sample_passes_at_a_generated_station(seed):
    assert failures_in_a_sample(generated_station(seed)) == []


@pytest.mark.parametrize("homes", [1, 4, 40])
def test_a_sample_passes_at_a_sized_station(homes):
    site = Site(ground=10, inlet=9.3, outlet=13, length=80, homes=homes)
    assert failures_in_a_sample(size(site).station) == []


@pytest.mark.parametrize(
    ("seed", "flow", "fault", "onset_s"),
    [
        pytest.param(1, 0.6, "pump1.blocked", 1214, id="one of two running pumps is blocked"),
        pytest.param(5, 0.15, "float.start.stuck_up", 2076, id="a stuck float hides the level"),
        pytest.param(9, 0.6, "float.stop.stuck_up", 1060, id="rests earn no endless patience"),
        pytest.param(11, 0.01, "pump1.blocked", 5013, id="both pumps share a capped cycle"),
        pytest.param(14, 0.6, "sensor.offset=500", 2910, id="noise is no sign of life"),
        pytest.param(9, 0.6, "pump1.blocked", 620, id="the interval brings both in together"),
        pytest.param(9, 0.06, "controller.reboot", 12012, id="a boot does not begin a fill"),
        pytest.param(10, 0.15, "sensor.frozen", 1658, id="noise is no rise"),
    ],
)
def test_hard_cases_at_generated_stations(seed, flow, fault, onset_s):
    built = generated_station(seed)
    case = Case(flow, onset_s + HOURS_6, fault, "", onset_s)
    assert run_case(built, case).failures == ()


def test_the_backlog_of_a_power_cut_is_not_a_stuck_run_switch():
    case = Case(0.02, 2784 + HOURS_6, "power.cut", "", 2184, 2784)
    assert run_case(generated_station(3), case).alarms == ()


def test_a_reading_that_runs_away_is_not_inflow_beyond_design():
    verdict = run_case(station("mp-emergency"), Case(0.15, 3000, "bubbler.blocked", "", 2095))
    assert "sensor_fault" in verdict.alarms
    assert "emergency_parallel" not in verdict.alarms


def test_an_overflow_that_nothing_could_prevent_is_timed_and_passes():
    built, case = station("gp-simplex"), Case(0.02, HOURS_6, "pump1.thermal", "", 0)
    room_m3 = (built["well.overflow_mm"] - built["levels.stop_mm"]) / 1000 * built.area_m2
    verdict = run_case(built, case)
    assert verdict.failures == ()
    assert verdict.overflow_after_s == pytest.approx(room_m3 / 0.02 * 60, abs=15)


def outputs(change):
    step = Controller.step
    return Controller, "step", lambda *arguments: change(step(*arguments))


@pytest.mark.parametrize(
    ("broken", "name", "fault", "complaint"),
    [
        (outputs(lambda bits: bits & ~RUN), "mp-single", "", "overflowed"),
        (outputs(lambda bits: bits | RUN * bool(bits & RUN)), "mp-single", "", "limit of one"),
        (outputs(lambda bits: bits | 1), "mp-single", "pump1.thermal", "ran on until"),
        ((RunCap, "step", lambda *_: True), "gp-duplex", "float.stop.stuck_up", "at a stretch"),
        ((RunCap, "step", lambda *_: True), "gp-duplex", "float.stop.stuck_up", "in 6 h"),
        ((Annunciator, "_announce", lambda *_: 0), "mp-single", "pump1.leak", "raised none of"),
        (
            (Controller, "_raise_alarms", lambda core, *_: core.alarms.add("sensor_fault")),
            "mp-single",
            "",
            "points to nothing",
        ),
    ],
)
def test_the_judge_fails_a_broken_controller(monkeypatch, broken, name, fault, complaint):
    built = station(name)
    case = Case(built["pumps.flow_m3_min"] / 4, 2 * 3600, fault, "", 600)
    assert run_case(built, replace(case, duration_s=HOURS_6)).failures == ()
    monkeypatch.setattr(*broken)
    assert complaint in "; ".join(run_case(built, case).failures)


def test_the_judge_fails_a_start_inside_the_interval(monkeypatch):
    monkeypatch.setattr(Sequencer, "_ready", lambda _self, pump, _: setattr(pump, "rest", 0) or 1)
    verdict = run_case(station("mp-single", {"levels.start_mm": 900}), Case(0.15, 3600))
    assert "too soon" in verdict.failures[0]
