"""The worked examples of design practice, and the stations that sizing writes."""

import pytest

from wetwell_station.errors import InputError
from wetwell_station.sizing import rules
from wetwell_station.sizing.design import size
from wetwell_station.sizing.site import Site

LEVEL_SITE = {"ground": 10.0, "inlet": 9.3, "outlet": 13.0, "length": 80.0}
PUBLISHED = {
    **{"inflow": 0.06, "flow": 0.3, "ground": 54.67, "inlet": 53.46, "outlet": 62.106},
    **{"length": 151.1, "main": 75, "mode": "emergency_parallel", "h2": 0.7},
}


def sized(**given):
    return size(Site(**LEVEL_SITE | given))


def results(**given):
    return sized(**given).sheet.as_json()["results"]


@pytest.mark.parametrize(
    ("people", "ratio"),
    [(5, 61.6), (10, 37.9), (20, 23.3), (50, 12.3), (100, 7.6), (150, 5.7), (486, 2.5), (999, 2.5)],
)
def test_peak_ratio(people, ratio):
    found = results(people=people)
    assert round(found["peak_ratio"], 1) == ratio
    assert found["inflow_m3_min"] == pytest.approx((0.3 * ratio + 0.03) * people / 1440, rel=0.01)


@pytest.mark.parametrize(
    ("key", "value", "digits"),
    [
        *(("velocity_m_s", 1.132, 3), ("static_head_m", 8.92, 2), ("friction_m", 4.49, 2)),
        *(("other_losses_m", 2.0, 2), ("total_head_m", 15.41, 2), ("working_volume_m3", 0.29, 2)),
        *(("h3_m", 0.255, 3), ("depth_below_inlet_m", 1.65, 2), ("motor_kw", 5.5, 1)),
        *(("pump_bore_mm", 65, 0), ("manhole_mm", 1200, 0)),
    ],
)
def test_the_published_manhole_pump(key, value, digits):
    assert round(results(**PUBLISHED)[key], digits) == value


@pytest.mark.parametrize(("homes", "flow"), [(1, 0.04), (2, 0.04), (3, 0.06), (5, 0.08), (7, 0.08)])
def test_required_flow_of_a_gp_unit(homes, flow):
    assert results(homes=homes)["required_m3_min"] == flow


def test_from_eight_homes_the_design_inflow_is_required():
    found = results(homes=8, kind="gp")
    assert found["required_m3_min"] == found["inflow_m3_min"] == rules.design_inflow(32)


def test_pumps_running_at_once():
    edges = {1: 1, 2: 2, 5: 2, 6: 3, 12: 3, 13: 4, 20: 4, 21: 5, 29: 5, 30: 6, 40: 6, 41: 7, 80: 10}
    assert {pumps: rules.running_at_once(pumps) for pumps in edges} == edges


@pytest.mark.parametrize(("inlet", "floor"), [(9.3, 8.3), (9.0, 8.0), (8.7, 7.7)])
def test_a_grinder_gets_its_fixed_levels_and_a_standard_tank(inlet, floor):
    design = sized(homes=1, inlet=inlet)
    assert design.station["pumps.type"] == "positive_displacement"
    assert [design.station[f"levels.{name}_mm"] for name in ("stop", "start")] == [330, 530]
    assert design.sheet.as_json()["results"]["floor_m"] == floor


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ({"homes": 1, "outlet": 22.0}, "it gives 15 m at 50 Hz"),
        ({"homes": 1, "inlet": 8.5}, "1.2 m of cover"),
        ({"homes": 4, "mode": "single_alternate"}, "0.060 is required"),
        ({"homes": 90, "pump": "positive_displacement"}, "it moves 0.04"),
    ],
)
def test_it_says_when_a_grinder_does_not_suit(given, why):
    design = sized(**given)
    assert design.station["pumps.type"] == "centrifugal"
    assert "does not suit" in design.sheet.warnings[0]
    assert why in design.sheet.warnings[0]


def test_a_grinder_gives_more_head_at_60_hz():
    assert sized(homes=1, outlet=22.0, hz=60).station["pumps.head_m"] == 26


def test_a_summit_counts_only_if_it_asks_more():
    plain = results(homes=30)["total_head_m"]
    assert results(homes=30, summit=12.0, summit_at=20.0)["total_head_m"] == plain
    found = results(homes=30, summit=18.0, summit_at=20.0)
    assert found["total_head_m"] == pytest.approx(18.075 - 9.3 + found["summit_friction_m"] + 2)


@pytest.mark.parametrize(
    ("given", "study"),
    [
        ({}, False),
        ({"length": 300.0}, True),
        ({"outlet": 19.3}, True),
        ({"length": 499.0, "rural": True}, False),
        ({"length": 500.0, "rural": True}, True),
    ],
)
def test_water_hammer(given, study):
    assert results(homes=30, **given)["water_hammer"] is study


def test_contract_power_follows_the_limit():
    modes = ("single_alternate", "emergency_parallel")
    assert [results(homes=30, motor=3.7, mode=mode)["contract_kw"] for mode in modes] == [5, 9]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "--homes, --people or --inflow"),
        ({"homes": 0}, "--homes: must be from 1"),
        ({"homes": 3, "length": float("nan")}, "--length: must be"),
        ({"homes": 3, "inlet": 11.0}, "--inlet: must be"),
        ({"homes": 3, "mode": "simplx"}, "simplex"),
        ({"homes": 3, "summit": 20.0}, "--summit-at"),
        ({"homes": 3, "outlet": 400.0}, "Check the elevations"),
        ({"inflow": 7.0}, "stop at 3.6"),
    ],
)
def test_bad_numbers_name_the_option(given, message):
    with pytest.raises(InputError, match=message):
        sized(**given)
