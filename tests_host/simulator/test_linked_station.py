"""The drainage station on a dirty supply, with dead contacts, and on floats."""

from itertools import pairwise

import pytest

from support import alarm_names, run


def test_dips_do_not_keep_a_pump_from_priming():
    result = run("drainage", "40min", "mains.dips=25@5min", flow=4)
    assert result.overflow_m3 == 0
    assert alarm_names(result) == ["supply_unstable"]


@pytest.mark.parametrize(
    ("fault", "flow", "alarm"),
    [("valve_jammed", 6, "opening_stall"), ("flowing_dead", 9, "flow_stall")],
)
def test_dips_do_not_hide_a_stall(fault, flow, alarm):
    result = run("drainage", "40min", f"pump2.{fault}@0s", "mains.dips=45@5min", flow=flow)
    assert result.overflow_m3 == 0
    assert f"pump2_{alarm}" in alarm_names(result)


def test_high_water_does_not_wait_for_one_priming_stall_after_another():
    result = run("drainage", "40min", *(f"pump{n}.primed_dead@0s" for n in "1234"), flow=8)
    assert result.overflow_m3 == 0
    starts = sorted(start for pump in result.pumps for start, _ in pump.runs)
    assert min(later - earlier for earlier, later in pairwise(starts)) >= 5


def test_a_closing_valve_is_not_taken_for_backflow():
    result = run("drainage", "2h", flow=3, changes={"level_sensor.type": "floats"})
    assert alarm_names(result) == []
