"""Each pump's flow, as the controller measures it from the level, against the plant's truth."""

import pytest

from support import alarm_names, run

COMMISSIONED = {"pumps.commissioned_m3_min": 0.3}
GRINDER = {"level_sensor": {"type": "pressure", "range_mm": 2000}}


@pytest.mark.parametrize(
    ("name", "changes"), [("mp-single", {}), ("mp-emergency", {}), ("gp-simplex", GRINDER)]
)
def test_a_pump_that_has_lost_30_percent_is_caught_within_a_day(name, changes):
    result = run(name, "2d", "pump1.worn=30@1d", changes=changes)
    assert alarm_names(result) == ["pump1_low_flow"]
    assert result.alarms[0].raised_s > 86400


def test_the_alarm_clears_when_the_flow_is_back_and_stops_nothing():
    result = run("mp-single", "24h", "pump2.worn=30@4h..12h")
    assert alarm_names(result) == ["pump2_low_flow"]
    assert 12 * 3600 < result.alarms[0].cleared_s < 24 * 3600
    assert abs(result.pumps[0].starts - result.pumps[1].starts) <= 1


@pytest.mark.parametrize(
    "changes", [{"pumps.commissioned_m3_min": 0.22}, {"pumps.low_flow_percent": 0}]
)
def test_the_threshold_follows_the_settings(changes):
    assert alarm_names(run("mp-single", "12h", "pump1.worn=30@4h", changes=changes)) == []


@pytest.mark.parametrize(
    ("percent", "changes", "alarms"),
    [(60, {}, []), (50, {}, ["pump1_low_flow"]), (70, COMMISSIONED, ["pump1_low_flow"])],
)
def test_a_pump_is_held_to_its_first_flow_unless_that_is_absurd_or_another_is_given(
    percent, changes, alarms
):
    inject = f"pump1.worn={100 - percent}@0s"
    assert alarm_names(run("mp-single", "12h", inject, changes=changes)) == alarms


@pytest.mark.parametrize("fault", ["pump1.worn=10@0s", "sensor.frozen@2h", "sensor.open@2h..3h"])
def test_slight_wear_and_sensor_faults_do_not_raise_it(fault):
    assert not any("low_flow" in name for name in alarm_names(run("mp-single", "24h", fault)))
