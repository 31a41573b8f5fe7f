"""The beacon, the buzzer, the alarm relay and the button."""

import pytest

from support.panel import Panel


def test_a_silenced_buzzer_sounds_again_for_a_new_alarm_unless_that_is_minor():
    panel = Panel(changes={"pumps.leak": "minor"})
    assert panel.signalling == ["alarm_relay"]
    assert panel.open("pump1_thermal").wait(1).signalling == ["beacon", "buzzer"]
    assert panel.press().signalling == ["beacon"]
    assert panel.open("pump2_leak").wait(1).signalling == ["beacon"]
    assert panel.alarms == ["pump1_thermal", "pump2_leak"]
    assert panel.open("pump1_overload").wait(1).signalling == ["beacon", "buzzer"]


def test_a_silenced_buzzer_sounds_again_after_twelve_hours():
    panel = Panel().open("pump1_thermal").wait(1).press()
    assert panel.skip(12 * 3600 - 10).signalling == ["beacon"]
    assert panel.wait(10).signalling == ["beacon", "buzzer"]


def test_a_minor_alarm_drops_the_relay_and_nothing_else():
    assert Panel(changes={"pumps.leak": "minor"}).open("pump1_leak").wait(1).signalling == []


def test_an_alarm_test_ends_by_itself_or_by_the_button():
    panel = Panel()
    panel.core.annunciator.test = 5000
    assert panel.wait(4.9).signalling == ["beacon", "buzzer"]
    assert panel.wait(0.2).signalling == ["alarm_relay"]
    panel.core.annunciator.test = 5000
    assert panel.press().signalling == ["alarm_relay"]


def test_a_button_held_down_resets_once():
    panel = Panel().close("button").wait(1)
    panel.open("pump1_thermal").wait(1).close("pump1_thermal").wait(10)
    assert panel.open("button").wait(1).alarms == ["pump1_thermal"]
    assert len(panel.logged("reset")) == len(panel.logged("silence")) == 1


def test_a_jammed_button_resets_nothing_at_a_boot():
    panel = Panel(rested=False).close("button")
    panel.core.restore(Panel().open("pump1_thermal").wait(1).core.snapshot())
    assert panel.wait(30).alarms == ["pump1_thermal"]


@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 1)])
def test_no_pump_is_available_only_when_both_are_lost(first, second):
    panel = Panel().open(f"pump{first}_thermal").wait(5)
    assert "no_pump_available" not in panel.alarms
    assert "no_pump_available" not in panel.switch(second, "off").wait(1.5).alarms
    assert "no_pump_available" in panel.wait(1.5).alarms


def test_each_alarm_is_logged_once_as_it_comes_and_goes():
    panel = Panel().open("pump2_overload").wait(5).close("pump2_overload").press()
    assert panel.logged("alarm") == panel.logged("clear") == [(0, "pump2_overload")]


def test_emergency_parallel_stays_raised_until_the_well_is_down():
    panel = Panel(changes={"mode": "emergency_parallel"}).floats("stop", "start").wait(20)
    assert panel.floats("stop", "start", "lag").wait(8).alarms == []
    assert panel.wait(5).alarms == ["emergency_parallel"]
    assert panel.switch(2, "off").wait(5).alarms == ["emergency_parallel"]
    assert panel.drain().alarms == []
