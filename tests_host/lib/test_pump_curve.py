"""A maker's curve: reading it, its duty points and their warnings."""

import tomllib

import pytest

from support import station
from wetwell_station.curve.points import PumpCurve
from wetwell_station.curve.section import EXAMPLE, load_curve
from wetwell_station.dutypoints import air_kpa, duty_points, vapour_kpa
from wetwell_station.errors import InputError
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.review import review
from wetwell_station.station import load_station
from wetwell_station.stationfile import write_station

CURVE = tomllib.loads("\n".join(EXAMPLE))
LOW_LIFT = {"force_main": {"static_head_m": 2.0, "length_m": 10.0, "other_losses_m": 0.5}}


def curved(changes=None, **keys):
    return station("mp-emergency", {"pump_curve": CURVE | keys}).changed(changes or {})


def test_it_survives_a_rewrite_and_is_no_part_of_the_board_s_settings(tmp_path):
    write_station(curved({"name": "B"}, water_c=25), tmp_path / "b.toml")
    read = load_station(tmp_path / "b.toml")
    assert read.curve == load_curve(tmp_path / "b.toml") == PumpCurve(**CURVE, water_c=25)
    assert read.settings == station("mp-emergency", {"name": "B"}).settings
    assert not [key for key in read.given if "curve" in key]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"head_m": [18, 19, 15, 11, 6]}, "head_m: rises from 18 to 19.*from its peak"),
        ({"head_m": [21, 18, 15, 11, 11]}, "head_m: must fall between the last two"),
        ({"flow_m3_min": [0, 0.3]}, "flow_m3_min: needs 3 to 50 points, not 2"),
        ({"flow_m3_min": [0, 0.3, 0.3, 0.4, 0.5]}, "flow_m3_min: 0.3 follows 0.3"),
        ({"flow_m3_min": [0, 9, 18, 27, 36]}, "flow_m3_min: ends at 36.*m3/h by 60"),
        ({"flow_m3_min": [0, 2.5, 5, 7.5, 10]}, "flow_m3_min: ends at 10.*L/s"),
        ({"flow_m3_min": [0, 150, 300, 450, 600]}, "flow_m3_min: must be from 0 to 60.*L/min"),
        ({"head_m": [69, 61, 50, 37, 21]}, "head_m: gives 50.*feet"),
        ({"head_m": [2.1, 1.8, 1.5, 1.1, 0.6]}, "head_m: gives 1.5.*bar"),
        ({"head_m": [21, 18, float("nan"), 11, 6]}, "head_m: must be from 0 to 250, not nan"),
        ({"head_m": "21, 18"}, "head_m: must be a list of numbers"),
        ({"head_m": None}, "head_m: is missing"),
        ({"head_ft": [1]}, "head_ft. Did you mean head_m. Convert"),
        ({"efficiency_percent": [0, 0.2, 0.3, 0.3, 0.2]}, "efficiency_percent: .*Write 55"),
        ({"efficiency_percent": [0, 0, 30, 30, 20]}, "efficiency_percent: is 0 at a point"),
        ({"npsh_required_m": []}, "npsh_required_m: has 0 values for 5 flows"),
        ({"water_c": True}, "water_c: must be a number"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cure(keys, message):
    with pytest.raises(InputError, match=rf"mp-emergency.toml: .*pump_curve\.{message}"):
        curved(**keys)


def test_only_a_centrifugal_has_one():
    with pytest.raises(InputError, match="pump_curve: a positive-displacement pump"):
        station("gp-simplex", {"pump_curve": CURVE})


def test_the_plant_s_flow_is_the_curve_s():
    stronger = curved(head_m=[26, 24, 21, 17, 12])
    hydraulics, points = Hydraulics(stronger), duty_points(stronger)
    assert [point[:2] for point in points] == [(1, 750), (1, 1850), (2, 750), (2, 1850)]
    assert points[0].flow_m3_min > 0.35
    for pumps, level_mm, flow, head_m, *_ in points:
        assert hydraulics.flow_each(level_mm, pumps) == flow
        assert hydraulics.system_head_m(level_mm, flow * pumps) == pytest.approx(head_m)


def test_the_standard_s_example_of_shaft_power():
    curve = PumpCurve([0, 6, 9], [14, 10, 0], [0, 70, 0])
    assert curve.shaft_kw_at(6) == curve.shaft_kw_at(9) == pytest.approx(14.0)
    assert curve.shaft_kw_at(0) == pytest.approx(14.0 * 14 / 10)


def test_npsh_available():
    assert (air_kpa(1500), vapour_kpa(40)) == pytest.approx((84.56, 7.38), abs=0.01)
    dry = curved(altitude_m=1500, water_c=40, impeller_mm=3750, suction_loss_m=1.0)
    point = duty_points(dry)[0]
    expected = (84.56 - 7.38) / 9.8 - 3.0 - (point.flow_m3_min / 0.3) ** 2
    assert point.npsh_available_m == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("cavitation", {"pump_curve.impeller_mm": 9500}),
        ("cavitation", LOW_LIFT | {"pump_curve.impeller_mm": 6500}),
        ("run_out", LOW_LIFT),
        ("motor_overload", {"pumps.motor_kw": 2.2}),
        ("motor_margin", {"pumps.motor_kw": 3.0}),
        ("shut_off", {"force_main.static_head_m": 20.5}),
        ("below_curve", {"pump_curve": {key: values[2:] for key, values in CURVE.items()}}),
        ("siphon", {"force_main.static_head_m": 0.3}),
    ],
)
def test_warnings(rule, changes):
    assert review(curved({"pump_curve.impeller_mm": 6500})) == []
    assert rule in [finding.rule for finding in review(curved(changes))]


def test_without_a_main_the_flow_stays_as_rated_and_check_says_so():
    bare = station("mp-single", {"pump_curve": CURVE})
    assert Hydraulics(bare).flow_each(1000, 2) == bare["pumps.flow_m3_min"]
    assert [finding.rule for finding in review(bare)] == ["curve_without_main"]
