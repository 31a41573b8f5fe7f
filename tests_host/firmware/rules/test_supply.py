"""Dips, failures and lost phases."""

import pytest

from support.panel import Panel

PROTECTION = [f"pump{n}_{name}" for n in (1, 2) for name in ("thermal", "leak", "overload")]
OVERLOADS = ("pump1_overload", "pump2_overload")


def pumping(**options):
    return Panel(**options).floats("stop", "start", "lag", "high").wait(10)


def interrupt(panel, seconds):
    """The protection relays drop out with the supply, and pull in a second after it."""
    panel.open("mains", *PROTECTION).wait(seconds).close("mains").wait(1)
    return panel.close(*PROTECTION)


def lose_a_phase(panel, seconds=2):
    return panel.open(*OVERLOADS).wait(seconds).close(*OVERLOADS).wait(1)


def latched(panel):
    return [name for name in panel.alarms if name.startswith("pump")]


@pytest.mark.parametrize("seconds", [0.1, 0.3, 0.5])
def test_a_dip_stops_nothing(seconds):
    panel = interrupt(pumping(), seconds).wait(10)
    assert (panel.running, panel.logged("stop"), panel.alarms) == ([1, 2], [], ["high_water"])


def test_anything_longer_is_a_failure_with_its_hold():
    panel = interrupt(pumping().wait(30), 0.8)
    assert panel.logged("stop") == [(1, "mains_failure"), (2, "mains_failure")]
    assert panel.wait(8).core.demand.why == "power_up"
    assert panel.wait(2).core.demand.why == "high_float"


def test_a_trip_that_comes_with_a_dip_stops_its_pump_once_the_relays_are_back():
    panel = interrupt(pumping(), 0.3).open("pump1_thermal")
    assert panel.seconds_until(lambda: panel.running == [2]) <= 1.1
    assert latched(panel.wait(1)) == ["pump1_thermal"]


def test_dips_on_end_cannot_hide_a_trip():
    panel = pumping().open("pump1_thermal")
    for _ in range(3):
        panel.open("mains").wait(0.3).close("mains").wait(0.7)
    assert panel.running == [2]


def test_a_dip_starts_no_pump_whose_contact_is_open():
    panel = Panel().open("mains", "pump1_thermal").switch(1, "hand").wait(0.3).close("mains")
    assert panel.wait(5).logged("start") == []


def test_four_interruptions_are_an_unstable_supply_until_it_has_long_been_steady():
    panel, seen = Panel(), []
    for _ in range(4):
        seen.append(interrupt(panel, 0.3).wait(30).alarms)
    assert seen == [[], [], [], ["supply_unstable"]]
    assert panel.skip(2200).alarms == ["supply_unstable"]
    assert panel.skip(300).alarms == []


def test_a_dip_now_and_then_is_no_alarm():
    panel = Panel()
    for _ in range(12):
        interrupt(panel, 0.3).skip(700)
    assert panel.logged("alarm") == []


def test_failures_that_come_faster_than_the_hold_do_not_starve_the_well():
    panel = pumping(board_number=20000)
    for _ in range(10):
        interrupt(panel, 1).wait(24)
    assert panel.running


@pytest.mark.parametrize("seconds", [2, 50])
def test_a_lost_phase_stops_every_pump_and_latches_none(seconds):
    panel = pumping().open(*OVERLOADS)
    assert panel.wait(0.4).running == []
    panel.wait(seconds).close(*OVERLOADS)
    assert panel.wait(30).running == [1, 2]
    assert panel.alarms == ["high_water", "supply_unstable"]
    assert not [name for _, name in panel.logged("alarm") if name in OVERLOADS]


def test_the_contacts_are_shown_while_a_long_loss_lasts():
    panel = Panel().open(*OVERLOADS).wait(70)
    assert latched(panel) == list(OVERLOADS)
    assert latched(panel.close(*OVERLOADS).wait(1)) == []


def test_the_relays_may_act_a_moment_apart():
    panel = Panel().open("pump1_overload").wait(2).open("pump2_overload").wait(2)
    assert latched(panel.close("pump1_overload").wait(2).close("pump2_overload").wait(1)) == []


def test_a_relay_that_does_not_close_with_the_rest_latches():
    panel = Panel().open(*OVERLOADS).wait(2).close("pump1_overload").wait(5)
    assert latched(panel.close("pump2_overload").wait(1)) == ["pump2_overload"]


def test_two_trips_that_do_not_come_together_both_latch():
    panel = Panel().open("pump1_overload").wait(5)
    assert latched(lose_a_phase(panel)) == list(OVERLOADS)


def test_a_lost_phase_does_not_clear_an_earlier_trip():
    panel = Panel().open("pump1_overload").wait(1).close("pump1_overload").wait(10)
    assert latched(lose_a_phase(panel)) == ["pump1_overload"]


def test_the_fourth_lost_phase_in_a_day_latches():
    panel = Panel()
    assert [len(latched(lose_a_phase(panel).skip(600))) for _ in range(4)] == [0, 0, 0, 2]


def test_resumptions_are_earned_back():
    panel = Panel()
    assert not any(latched(lose_a_phase(panel).skip(8 * 3600)) for _ in range(5))


def test_the_only_pumps_overload_is_its_own_trip():
    panel = Panel("gp-simplex").open("pump1_overload").wait(2).close("pump1_overload")
    assert latched(panel.wait(1)) == ["pump1_overload"]


def test_a_lost_phase_is_remembered_through_the_power_cut_that_repairs_it():
    after = Panel(rested=False)
    after.core.restore(Panel().open(*OVERLOADS).wait(70).core.snapshot())
    assert latched(after.wait(10)) == []


def test_dips_in_quick_succession_are_counted():
    panel = Panel()
    for _ in range(4):
        panel.open("mains").wait(0.3).close("mains").wait(1)
    assert panel.alarms == ["supply_unstable"]


def test_with_no_mains_contact_the_protection_contacts_stand_in_for_it():
    panel = pumping(changes={"inputs.mains": False})
    assert (interrupt(panel, 0.3).wait(30).running, latched(panel)) == ([1, 2], [])
    assert "mains_failure" in panel.open(*PROTECTION).wait(300).alarms
    assert panel.close(*PROTECTION).wait(30).running == [1, 2]


def test_but_one_kind_of_contact_alone_is_a_trip():
    only_thermal = {"inputs.mains": False, "inputs.leak": False, "inputs.overload": False}
    panel = Panel(changes=only_thermal).open("pump1_thermal", "pump2_thermal").wait(2)
    assert latched(panel) == ["pump1_thermal", "pump2_thermal"]
