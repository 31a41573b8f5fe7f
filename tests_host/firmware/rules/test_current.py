"""Motor current, against the plant and on the test panel."""

import pytest

from support import alarm_names, run
from support.panel import ONE_AT_A_TIME, Panel

CURRENT = {"inputs.current": True, "pumps.rated_a": 10}


def learned(load=0.9, **changes):
    """Each pump has had a good cycle at this load, and pump 1 is running again."""
    panel = Panel(changes=CURRENT | ONE_AT_A_TIME | changes)
    panel.loads = {1: load, 2: load}
    for _ in range(2):
        panel.floats("stop").skip(200).floats("stop", "start").wait(30).drain().skip(400)
    assert panel.floats("stop", "start").wait(20).running == [1]
    return panel


@pytest.mark.parametrize("normal", [0.5, 0.9])
def test_thirty_percent_under_its_own_normal_stops_a_pump_within_seconds(normal):
    panel = learned(normal)
    panel.loads[1] = normal * 0.7
    assert 3 < panel.seconds_until(lambda: panel.running != [1]) < 7
    assert panel.logged("stop")[-1] == (1, "dry")
    assert panel.wait(5).running == [2]


@pytest.mark.parametrize("share", [0.8, 1.15])
def test_a_smaller_change_is_nothing(share):
    panel = learned()
    panel.loads[1] *= share
    assert (panel.wait(60).running, panel.alarms) == ([1], [])


def test_a_quarter_over_is_a_jam_and_another_pump_is_preferred():
    panel = learned()
    panel.loads[1] *= 1.25
    assert (panel.wait(10).running, panel.alarms) == ([2], ["pump1_jam"])


def test_no_current_is_a_cut_out_which_never_stops_the_last_pump():
    panel = learned().switch(2, "off")
    panel.loads[1] = 0
    assert (panel.wait(60).running, panel.alarms) == ([1], ["pump1_no_flow"])
    assert panel.switch(2, "auto").wait(10).running == [2]


def test_a_pump_that_lowers_the_level_with_no_current_has_a_failed_transducer():
    panel = learned().switch(2, "off")
    panel.loads[1] = 0
    assert panel.wait(10).drain().wait(2).alarms == ["pump1_current_fault"]


def test_hand_is_not_stopped_for_drawing_air():
    panel = learned().switch(1, "hand")
    panel.loads[1] = 0.5
    assert panel.wait(60).running == [1]


def test_a_current_that_shows_water_lets_a_run_go_on_past_its_cap():
    panel = learned(mode="parallel_alternate").switch(2, "off").skip(1500)
    assert (panel.running, panel.findings) == ([1], {})


def test_a_failed_transducer_alarms_and_stops_no_pump():
    result = run("mp-single", "2h", "pump1.current_open@20min..90min", flow=0.06, changes=CURRENT)
    assert [(a.name, round(a.cleared_s / 60)) for a in result.alarms] == [
        ("pump1_current_fault", 90)
    ]
    assert [pump.starts for pump in result.pumps] == [4, 3]


def test_priming_is_not_dry_running():
    result = run("mp-single", "3h", "pump1.prime=45@0s", flow=0.06, changes=CURRENT)
    assert not [event for event in result.events if event.detail == "dry"]
    assert result.alarms == []


@pytest.mark.parametrize("name", ["mp-single", "gp-duplex", "gp-simplex"])
def test_an_air_lock_is_the_pump(name):
    result = run(name, "5h", "pump1.air_lock@3h", flow=0.01, changes=CURRENT)
    assert "pump1_no_flow" in alarm_names(result)
    assert "pump2_no_flow" not in alarm_names(result)


@pytest.mark.parametrize(
    ("name", "inject"),
    [
        ("mp-single", ("sensor.open@2h", "float.high.stuck_up@2h")),
        ("gp-simplex", ("float.start.stuck_up@2h", "float.high.stuck_up@2h")),
    ],
)
@pytest.mark.parametrize("share", [0.1, 0.8])
def test_it_settles_a_storm_against_inputs_that_are_all_stuck(name, inject, share):
    flow = share * (0.3 if name == "mp-single" else 0.04)
    result = run(name, "6h", *inject, flow=flow, changes=CURRENT)
    assert result.overflow_m3 == 0
    assert 0 < max(until - since for pump in result.pumps for since, until in pump.dry_runs) < 70
    assert max(pump.dry_run_s for pump in result.pumps) < 0.1 * 4 * 3600


def test_the_normal_outlives_a_reboot():
    after = Panel(changes=CURRENT)
    after.core.restore(learned(0.6).core.snapshot())
    assert [pump.ammeter.normal for pump in after.core.pumps] == pytest.approx([4800, 4800], abs=40)
