"""Hand from the panel and from software."""

import pytest

from support.panel import ONE_AT_A_TIME, Panel
from wetwell.alarms import NO_FLOW

GRINDER = {"pumps.type": "positive_displacement"}


def software_hand(panel, pump, seconds=60):
    panel.core.pumps[pump - 1].hand = seconds * 1000
    return panel


def test_a_software_hand_expires():
    panel = software_hand(Panel(), 1).wait(1)
    assert panel.seconds_until(lambda: not panel.running) == pytest.approx(59, abs=0.1)
    assert panel.logged("stop") == [(1, "hand_ended")]


@pytest.mark.parametrize("contact", ["pump1_auto", "pump1_thermal"])
def test_off_or_a_fault_ends_a_software_hand_for_good(contact):
    panel = software_hand(Panel(), 1).wait(10)
    assert panel.open(contact).wait(0.4).running == []
    assert panel.wait(1).close(contact).press().wait(10).running == []


def test_the_panels_hand_outranks_a_software_hand():
    panel = software_hand(Panel(changes=ONE_AT_A_TIME), 1).wait(10)
    assert panel.switch(2, "hand").wait(5).running == [2]


@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 1)])
def test_a_pump_running_in_hand_keeps_its_place(first, second):
    panel = Panel(changes=ONE_AT_A_TIME).switch(first, "hand").wait(10)
    assert panel.switch(second, "hand").wait(10).running == [first]


def test_a_hand_that_turns_no_motor_gives_way_to_auto():
    panel = Panel(changes=ONE_AT_A_TIME).switch(1, "hand")
    panel.stuck[1] = False
    assert panel.wait(10).running == [1]
    assert panel.floats("stop", "start").wait(10).running == [2]


def test_a_hand_that_turns_no_motor_goes_on_trying_when_it_is_the_last_pump():
    panel = Panel(changes=ONE_AT_A_TIME).switch(1, "hand").switch(2, "off")
    panel.stuck[1] = False
    assert panel.floats("stop", "start").wait(20).running == [1]


@pytest.mark.parametrize("word", ["held_off", "isolated"])
def test_a_pump_put_off_by_software_starts_in_neither_auto_nor_hand(word):
    panel = Panel()
    setattr(panel.core.pumps[0], word, True)
    panel.floats("stop", "start", "lag").wait(20).switch(1, "hand").wait(20)
    assert panel.logged("start") == [(2, "lag_level")]


def test_a_pump_in_hand_starts_once_and_is_not_relieved():
    panel = Panel(changes={"mode": "emergency_parallel"}).floats("stop", "start").wait(10)
    panel.switch(1, "hand").wait(1).core.pumps[0].suspect(NO_FLOW)
    assert panel.wait(20).running == [1]
    assert (len(panel.logged("start")), panel.logged("stop")) == (1, [])


def test_a_hand_that_turns_no_motor_does_not_give_way_to_a_faulted_pump():
    panel = Panel(changes=ONE_AT_A_TIME).switch(1, "hand").open("pump2_thermal")
    panel.stuck[1] = False
    assert panel.floats("stop", "start").wait(20).running == [1]


def test_a_centrifugal_pump_in_hand_runs_in_an_empty_well():
    assert Panel().switch(1, "hand").wait(60).running == [1]


def test_a_positive_displacement_pump_in_hand_runs_only_while_it_is_wet():
    panel = Panel(changes=GRINDER)
    assert panel.switch(2, "hand").wait(10).running == []
    panel.switch(2, "auto").floats("stop").wait(10)
    assert panel.switch(2, "hand").wait(10).running == [2]
    assert panel.floats().wait(3).running == []
    assert panel.logged("stop") == [(2, "stop_level")]
    assert panel.floats("stop").wait(10).running == []
    assert panel.floats("stop", "start").wait(3).running == [2]


def test_leaving_hand_ends_a_positive_displacement_pumps_cycle():
    panel = Panel(changes=GRINDER).floats("stop").wait(5).switch(1, "hand").wait(10)
    assert panel.running == [1]
    assert panel.switch(1, "auto").wait(10).running == []


def test_leaving_hand_does_not_end_a_cycle_that_the_level_began():
    panel = Panel(changes=GRINDER).floats("stop", "start").wait(5).floats("stop").wait(3)
    assert panel.switch(1, "hand").wait(3).switch(1, "auto").wait(3).running == [1]


def test_half_an_hour_out_of_auto_is_an_alarm_that_only_auto_clears():
    panel = Panel().switch(2, "off").wait(1).skip(1790)
    assert panel.alarms == []
    assert panel.wait(10).press().alarms == ["pump2_not_in_auto"]
    assert panel.switch(2, "auto").wait(1).alarms == []
