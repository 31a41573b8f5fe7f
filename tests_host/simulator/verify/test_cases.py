"""What the matrix and the pairs cover."""

from functools import cache
from itertools import combinations

import pytest

from benchmarks.generated import GENERATED, generated_station
from support import station
from wetwell_sim.inflow.profile import constant
from wetwell_sim.plant.injections import UNTIDY, kind_of, names_for, parse_injection
from wetwell_sim.run import Plan, simulate
from wetwell_sim.verify.capacity import capacity
from wetwell_sim.verify.case import conditions_of
from wetwell_sim.verify.faults import faults_for, on_pump
from wetwell_sim.verify.matrix import NOT_FAULTS, cases_for
from wetwell_sim.verify.pairs import fault_pairs, pairs_for
from wetwell_sim.verify.runner import run_case


@cache
def duplex_cases():
    return cases_for(station("mp-single", {"site.inflow_m3_min": 0.21}))


def test_every_fault_is_tried_with_both_wirings_up_to_nine_tenths_and_at_the_design_inflow():
    names = {name for name in names_for(station("mp-single")) if kind_of(name) not in UNTIDY}
    for name in names - {*NOT_FAULTS}:
        cases = [case for case in duplex_cases() if case.fault.partition("=")[0] == name]
        assert {0.015, 0.21, 0.27} <= {case.flow for case in cases}, name
        assert len({case.settings for case in cases if case.flow == 0.27}) == 2, name
    assert len(duplex_cases()) <= 1300


def test_a_fault_comes_at_each_point_of_a_settled_cycle_and_from_boot():
    built = station("mp-single")
    cases = [c for c in duplex_cases() if c.fault == "sensor.frozen" and c.flow == 0.075]
    onsets = {case.phase: case.onset_s for case in cases}
    assert onsets.pop("at boot") == 0
    runs = [run for pump in simulate(Plan(built, constant(0.075), 7200)).pumps for run in pump.runs]
    assert sum(stop <= min(onsets.values()) for _, stop in runs) == 2
    pumping = {phase for phase, at_s in onsets.items() if any(a < at_s < b for a, b in runs)}
    assert pumping == {"pump just started", "about to stop"}
    assert len(onsets) == 4


def test_sound_stations_are_untidy_too():
    untidy = {kind_of(text) for case in duplex_cases() for text in case.untidy}
    assert untidy == UNTIDY


def test_neighbouring_floats_are_knotted():
    knots = [conditions_of(fault) for fault in faults_for(station("gp-duplex")) if "+" in fault]
    assert [[name.split(".")[1] for name in knot] for knot in knots] == [
        ["stop", "start"],
        ["start", "lag"],
        ["lag", "high"],
    ]


@pytest.mark.parametrize(
    ("name", "faults", "running"),
    [
        ("mp-emergency", [], [1, 2]),
        ("mp-emergency", ["pump1.jam"], [1, 2]),
        ("mp-emergency", ["pump1.blocked"], [2]),
        ("mp-triplex", ["pump1.worn=70"], [2, 3]),
        ("mp-single", ["pump1.blocked", "pump2.worn=30"], [2]),
    ],
)
def test_capacity_is_what_the_plant_moves(name, faults, running):
    built = station(name)
    texts = [*faults, *(f"pump{number}.hand" for number in running)]
    injections = [parse_injection(f"{text}@0s", built) for text in texts]
    expected = capacity(built, conditions_of(*faults), built["levels.stop_mm"])
    result = simulate(Plan(built, constant(expected), 600, injections, runtime="relay"))
    assert result.pumped_m3 == pytest.approx(10 * expected, rel=0.01)


def test_with_six_pumps_each_has_every_fault_of_its_own_and_the_judge_takes_it():
    built = station("mp-single", {"pumps.count": 6})
    cases = cases_for(built, ".thermal")
    assert {case.fault for case in cases} == {f"pump{n}.thermal" for n in range(1, 7)}
    assert "pump6_thermal" in run_case(built, cases[-1]).alarms


def test_generated_stations_have_each_number_of_pumps():
    assert {generated_station(seed).pump_count for seed in range(GENERATED)} == {1, 2, 3, 4, 5, 6}


def test_every_two_faults_in_different_parts_are_paired():
    built = station("mp-single")
    paired = set(fault_pairs(built))
    left_out = set(combinations(faults_for(built), 2)) - paired
    assert {("pump1.welded", "pump1.blocked"), ("sensor.frozen", "float.high.stuck_down")} <= paired
    assert ("sensor.open", "sensor.short") in left_out
    for one, other in left_out:
        parts = {fault.replace("power", "mains").split(".")[0] for fault in (one, other)}
        assert len(parts) == 1 or "button" in parts


def test_more_pumps_take_turns_in_as_many_pairs():
    three, two = (list(fault_pairs(station(name))) for name in ("mp-triplex", "mp-single"))
    assert [[on_pump(f, 1) for f in pair] for pair in three] == [
        [on_pump(f, 1) for f in pair] for pair in two
    ]
    assert any("pump3.welded" in pair for pair in three)


def test_a_pair_comes_in_each_order_and_together():
    cases = pairs_for(station("mp-single"), "sensor.frozen")
    cases = [case for case in cases if "pump1.thermal" in case.title]
    assert [(case.fault, case.second.onset_s > case.onset_s) for case in cases] == [
        ("pump1.thermal", True),
        ("sensor.frozen", True),
        ("pump1.thermal", False),
    ]
    assert cases[0].settings != cases[1].settings
