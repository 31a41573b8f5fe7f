"""Three to six pumps."""

import pytest

from support.panel import Panel

LAG = ("stop", "start", "lag")


def on_floats(count, limit, **changes):
    return Panel(changes={"pumps.count": count, "pumps.limit": limit, **changes})


def on_a_sensor(count, limit, **changes):
    return Panel("mp-triplex", {"pumps.count": count, "pumps.limit": limit, **changes})


def test_each_further_pump_joins_a_step_higher():
    panel, joined = on_a_sensor(5, 5, **{"levels.lag_step_mm": 100}), []
    for level_mm in (1440, 1460, 1690, 1710, 1790, 1810, 1910, 2010):
        joined.append(len(panel.move_level(level_mm, 8).wait(5).running))
    assert joined == [0, 1, 1, 2, 2, 3, 4, 5]


def test_the_step_is_by_default_as_from_start_to_lag_start_and_high_water_calls_the_rest():
    panel = on_a_sensor(6, 5)
    assert len(panel.move_level(1940, 10).wait(5).running) == 2
    assert len(panel.move_level(2180, 10).running) == 3
    assert len(panel.move_level(2210).wait(10).running) == 5


def test_on_floats_further_pumps_join_by_time_while_the_lag_float_stays_up():
    panel = on_floats(5, 4).floats(*LAG)
    panel.seconds_until(lambda: len(panel.running) == 2)
    assert panel.seconds_until(lambda: len(panel.running) == 3) == pytest.approx(30, abs=0.5)
    assert len(panel.floats("stop", "start").wait(60).running) == 3
    assert len(panel.floats(*LAG).wait(100).running) == 4


def test_standbys_take_their_turn_as_lead_and_the_next_in_turn_is_the_lag():
    panel, cycles = on_floats(3, 2), []
    for _ in range(4):
        panel.events.clear()
        panel.floats(*LAG).wait(20).drain().skip(400)
        cycles.append([pump for pump, _ in panel.logged("start")])
    assert cycles == [[1, 2], [2, 3], [3, 1], [1, 2]]


def test_a_standby_takes_over_within_five_seconds():
    panel = on_floats(3, 2).floats(*LAG).wait(20)
    assert panel.open("pump1_thermal").wait(5).running == [2, 3]
    assert panel.alarms == ["pump1_thermal"]


def test_starts_and_stops_are_staggered():
    panel = on_floats(6, 6).floats(*LAG, "high")
    panel.seconds_until(lambda: panel.running)
    starts = [panel.seconds_until(lambda n=n: len(panel.running) == n) for n in range(2, 7)]
    panel.floats().seconds_until(lambda: len(panel.running) == 5)
    stops = [panel.seconds_until(lambda n=n: len(panel.running) == n) for n in range(4, -1, -1)]
    assert [5 <= gap_s <= 5.5 for gap_s in starts + stops] == [True] * 10


@pytest.mark.parametrize(("contact", "left"), [("generator", 2), ("float_low", 0)])
def test_the_generator_and_the_cut_out_stop_pumps_at_once(contact, left):
    changes = {"inputs.generator": True, "pumps.generator_limit": 2, "timing.lag_join_s": 5}
    panel = on_floats(4, 4, **changes, **{"level_sensor.low_float": True, "levels.low_mm": 150})
    assert len(panel.close("float_low").floats(*LAG).wait(30).running) == 4
    (panel.close if contact == "generator" else panel.open)(contact)
    assert len(panel.wait(2.5).running) == left


def test_the_sixth_pump_has_alarms_of_its_own_that_outlive_a_reboot():
    before = on_floats(6, 2).open("pump6_overload").wait(1)
    after = on_floats(6, 2)
    after.core.restore(before.core.snapshot())
    assert after.wait(1).alarms == ["pump6_overload"]
