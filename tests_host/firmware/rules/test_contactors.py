"""Contactors that do not do as they are told."""

import pytest

from support.panel import ONE_AT_A_TIME, Panel


def weld(panel, pump=1):
    """It fails to open at the end of an ordinary cycle."""
    assert panel.floats("stop", "start").wait(10).running == [pump]
    panel.stuck[pump] = True
    panel.drain().seconds_until(lambda: panel.alarms)
    return panel


def test_a_contactor_closed_unasked_takes_up_the_limit_and_blames_nobody():
    panel = Panel(changes=ONE_AT_A_TIME)
    panel.stuck[2] = True
    assert 2 < panel.seconds_until(lambda: panel.alarms) < 3.5
    assert panel.alarms == ["backup_running"]
    assert panel.floats("stop", "start").wait(30).running == []
    panel.stuck.clear()
    assert (panel.wait(5).running, panel.alarms) == ([1], [])


def test_it_is_welded_once_it_has_stayed_closed_for_ten_minutes_with_the_water_down():
    panel = Panel(changes=ONE_AT_A_TIME)
    panel.stuck[2] = True
    assert panel.seconds_until(lambda: "pump2_welded" in panel.alarms) == pytest.approx(600, abs=1)
    assert panel.wait(2).alarms == ["pump2_welded"]


def test_one_that_does_not_open_at_an_ordinary_stop_is_welded_at_once():
    assert weld(Panel()).alarms == ["pump1_welded"]


def test_that_guess_is_withdrawn_if_some_timer_then_lets_it_go():
    panel = weld(Panel()).wait(120)
    panel.stuck.clear()
    assert panel.wait(1).alarms == []


def test_a_weld_that_has_opened_bars_its_pump_unless_that_is_the_last():
    panel = weld(Panel()).skip(700)
    panel.stuck.clear()
    assert panel.floats("stop", "start", "lag").wait(20).running == [2]
    assert panel.open("pump2_thermal").wait(10).running == [1]
    assert panel.alarms == ["pump1_welded", "pump2_thermal"]


def test_with_no_switch_contacts_a_hand_test_is_no_weld_however_long():
    panel = Panel(changes={"inputs.hand_off_auto": False})
    panel.stuck[1] = True
    assert panel.wait(110).signalling == []
    assert panel.skip(7200).alarms == ["backup_running", "pump1_left_in_hand"]
    panel.stuck.clear()
    assert panel.wait(3).alarms == []


def test_a_contactor_that_closes_unasked_stops_the_running_pump_at_the_limit():
    panel = Panel(changes=ONE_AT_A_TIME).floats("stop", "start").wait(10)
    assert panel.running == [1]
    panel.stuck[2] = True
    assert panel.wait(0.4).running == []
    assert panel.logged("stop") == [(1, "limit")]


def test_a_contactor_that_is_slow_to_open_is_not_stray_for_a_second():
    panel = Panel().switch(1, "hand").wait(10)
    panel.stuck[1] = True
    panel.switch(1, "off").seconds_until(lambda: not panel.running)
    assert panel.seconds_until(lambda: panel.core.pumps[0].contactor.stray) == pytest.approx(
        1.1, abs=0.1
    )


def test_a_weld_is_reset_only_once_the_contactor_has_opened():
    panel = weld(Panel()).skip(700)
    assert panel.press().alarms == ["pump1_welded"]
    assert panel.logged("clear") == []
    del panel.stuck[1]
    assert panel.wait(3).alarms == ["pump1_welded"]
    assert panel.press().alarms == []


def test_an_isolated_pump_frees_the_limit_but_keeps_its_alarm():
    panel = weld(Panel(changes=ONE_AT_A_TIME))
    panel.core.pumps[0].isolated = True
    assert panel.floats("stop", "start").wait(10).running == [2]
    assert panel.press().alarms == ["pump1_welded"]


def test_a_welded_pump_does_not_answer_the_call_where_two_may_run():
    panel = Panel()
    panel.stuck[1] = True
    assert panel.wait(10).floats("stop", "start").wait(10).running == [2]


def test_run_time_follows_the_contactor_while_there_is_mains():
    panel = Panel()
    panel.stuck[1] = True
    panel.wait(60).open("mains").wait(60)
    assert panel.core.pumps[0].run_s == pytest.approx(60, abs=1)


def test_a_contactor_that_closes_at_last_clears_no_start_and_begins_the_interval():
    panel = Panel().switch(1, "hand")
    panel.stuck[1] = False
    assert panel.wait(60).alarms == ["pump1_no_start"]
    assert panel.logged("clear") == []
    panel.stuck.clear()
    assert panel.wait(1).alarms == []
    assert panel.core.pumps[0].rest == pytest.approx(360_000, abs=1000)


def test_the_hard_wired_hand_circuit_is_no_weld():
    panel = Panel().switch(1, "hand")
    panel.core.pumps[0].held_off = True
    panel.stuck[1] = True
    assert panel.wait(20).alarms == []
    assert panel.switch(1, "auto").wait(4).alarms == ["backup_running"]


def test_the_backup_float_relay_is_no_weld_until_long_after_the_water_is_down():
    panel = Panel(changes=ONE_AT_A_TIME).floats("stop", "start", "lag", "high").wait(10)
    panel.stuck[2] = True
    assert panel.skip(3600).alarms == ["high_water", "backup_running"]
    assert panel.drain().skip(580).alarms == ["backup_running"]
    assert panel.wait(30).alarms == ["pump2_welded"]


def test_nor_is_a_backup_relay_that_runs_on_after_our_own_stop():
    panel = Panel(changes=ONE_AT_A_TIME).floats("stop", "start", "lag", "high").wait(10)
    panel.stuck[1] = True
    assert panel.drain().wait(300).alarms == ["backup_running"]


def test_high_water_does_not_excuse_a_contactor_that_stays_closed_after_a_stop():
    panel = Panel().floats("stop", "start", "lag", "high").wait(10)
    panel.stuck[1] = True
    assert "pump1_welded" in panel.switch(1, "off").wait(3).alarms


def test_a_start_that_nobody_asked_for_counts_as_a_start():
    panel = Panel(changes={"pumps.lead": "pump1"}).floats("stop", "start", "lag").wait(1)
    panel.stuck[1] = True
    panel.wait(0.5).stuck.clear()
    assert panel.seconds_until(lambda: panel.running) == pytest.approx(4.8, abs=0.15)
    assert panel.wait(30).running == [2]
    assert [pump.starts for pump in panel.core.pumps] == [1, 1]


def test_a_contactor_that_does_not_close_hands_over_and_is_tried_again_after_four_hours():
    panel = Panel()
    panel.stuck[1] = False
    panel.floats("stop", "start").seconds_until(lambda: panel.running)
    assert panel.seconds_until(lambda: panel.alarms) == pytest.approx(2.1, abs=0.1)
    assert panel.alarms == ["pump1_no_start"]
    assert panel.wait(5).running == [2]
    assert panel.core.pumps[0].starts == 0
    panel.stuck.clear()
    panel.drain().skip(4 * 3600 - 600)
    assert panel.floats("stop", "start").wait(5).running == [2]
    panel.drain().skip(600)
    assert panel.floats("stop", "start").wait(5).running == [1]
    assert panel.alarms == []


def test_no_contactor_is_blamed_while_the_supply_settles():
    panel = Panel().open("mains").wait(10)
    panel.core.pumps[0].hand = 60_000
    panel.stuck[1] = False
    assert panel.close("mains").wait(6.5).alarms == []
    assert panel.wait(1.5).alarms == ["pump1_no_start"]


@pytest.mark.parametrize("feedback", [True, False])
def test_starts_and_run_time_are_counted_once_with_or_without_feedback(feedback):
    panel = Panel(changes={"inputs.feedback": feedback})
    panel.switch(1, "hand").wait(60).switch(1, "auto").wait(5)
    assert [pump.starts for pump in panel.core.pumps] == [1, 0]
    assert [pump.run_s for pump in panel.core.pumps] == [pytest.approx(60, abs=1), 0]


def test_a_hard_wired_hand_circuit_may_take_its_changeover_gap_to_close():
    panel = Panel().switch(1, "hand")
    panel.stuck[1] = False
    assert panel.wait(5).alarms == []
    assert panel.wait(1).alarms == ["pump1_no_start"]
