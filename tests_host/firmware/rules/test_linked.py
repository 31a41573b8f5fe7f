"""Linked start and stop. The scenarios in examples/scenarios/linked have the plain stories."""

from itertools import pairwise

import pytest

from support import alarm_names, on_board, run, station
from support.panel import Panel
from wetwell.pumpstatus import pump_status
from wetwell.settings import LINKED_PARTS
from wetwell_sim.verify import rules
from wetwell_station.allsignals import LINKED_OUTPUTS, bit_of
from wetwell_station.errors import InputError

EVERY_PART = dict.fromkeys(LINKED_PARTS, True)


class LinkedPanel(Panel):
    """Two pumps on floats, permitted and with their valves shut."""

    def __init__(self, changes=None):
        super().__init__(changes=EVERY_PART | (changes or {}), rested=False)
        for pump in (1, 2):
            self.shows(pump, "valve_shut")
        self.skip(400)

    def shows(self, pump, *closed, permitted=True):
        for name in ("primed", "valve_opened", "valve_shut", "flowing", "permissive"):
            bit = bit_of(f"pump{pump}_{name}")
            holds = permitted if name == "permissive" else name in closed
            self.contacts = self.contacts | bit if holds else self.contacts & ~bit
        return self

    def deliver(self, pump):
        self.shows(pump, "primed", "valve_shut").wait(6)
        return self.shows(pump, "primed", "valve_opened", "flowing").wait(1)

    def state(self, pump=1):
        driven = [name for name in LINKED_OUTPUTS if self.outputs & bit_of(name)]
        return pump_status(self.core, pump)["why"], self.running, driven


def called(changes=None):
    return LinkedPanel(changes).floats("stop", "start").wait(3)


def test_each_step_is_named_and_waits_for_its_contact():
    panel = called().wait(20)
    assert panel.state() == ("priming", [], ["pump1_prime"])
    assert panel.logged("start") == []
    panel.shows(1, "primed", "valve_shut").wait(20)
    assert panel.state() == ("opening_valve", [1], ["pump1_open_valve"])
    assert panel.shows(1, "primed", "valve_opened").wait(5).state() == ("proving_flow", [1], [])
    assert panel.deliver(1).state() == ("start_level", [1], [])
    assert panel.drain().wait(5).state() == ("closing_valve", [1], ["pump1_close_valve"])
    assert panel.shows(1, "valve_shut").wait(1).state() == ("no_call", [], [])
    assert (panel.logged("stop"), panel.alarms) == ([(1, "stop_level")], [])


@pytest.mark.parametrize("closing", [False, True])
@pytest.mark.parametrize(
    ("why", "cause"),
    [
        ("fault", lambda panel: panel.open("pump1_thermal")),
        ("fault", lambda panel: panel.shows(1, "primed", permitted=False)),
        ("off", lambda panel: panel.switch(1, "off")),
        ("limit", lambda panel: panel.close("generator")),
    ],
)
def test_what_cannot_wait_for_the_valve_stops_the_motor_at_once(why, cause, closing):
    panel = called({"inputs.generator": True, "pumps.generator_limit": 0}).deliver(1)
    if closing:
        panel.drain()
    assert panel.running == [1]
    assert cause(panel).wait(0.5).running == []
    assert panel.logged("stop") == [(1, why)]


def test_nothing_is_driven_in_off():
    panel = called().deliver(1).switch(1, "off").switch(2, "off").wait(5)
    assert panel.state() == ("off", [], [])


def test_a_motor_keeps_its_place_in_the_limit_while_its_valve_closes():
    panel = called({"pumps.limit": 1}).deliver(1).drain()
    panel.shows(2, "primed", "valve_shut").floats("stop", "start").wait(20)
    assert panel.running == [1]
    assert panel.shows(1, "valve_shut").wait(1.5).running == []
    assert panel.wait(2).running == [2]


def test_a_hand_that_ends_during_priming_does_not_beat_the_start_interval():
    panel = called().deliver(1).drain().shows(1, "valve_shut").switch(2, "off").wait(5)
    panel.switch(1, "hand").floats("stop", "start").wait(5)
    assert panel.state()[0] == "priming"
    panel.switch(1, "auto").wait(1).shows(1, "primed", "valve_shut").wait(10)
    assert panel.state() == ("resting", [], [])


def test_a_motor_that_a_hard_wired_circuit_runs_is_primed_and_given_its_valve():
    panel = LinkedPanel()
    panel.stuck[1] = True
    assert panel.wait(2).state() == ("not_commanded", [], ["pump1_prime", "pump1_open_valve"])
    panel.shows(1, "primed", "valve_opened").stuck[1] = False
    assert panel.wait(2).state()[2] == ["pump1_close_valve"]


def test_a_contactor_that_does_not_close_is_not_taken_for_a_stall():
    panel = called().switch(2, "off")
    panel.stuck[1] = False
    assert panel.shows(1, "primed", "valve_shut").wait(130).alarms == ["pump1_no_start"]


def test_the_last_pump_runs_on_through_a_stall_which_clears_when_its_contact_answers():
    panel = called().switch(2, "off").shows(1, "primed", "valve_shut").wait(65)
    assert (panel.running, panel.alarms) == ([1], ["pump1_opening_stall"])
    assert panel.deliver(1).alarms == []


@pytest.mark.parametrize("part", [*LINKED_PARTS, None])
def test_a_sound_station_keeps_the_motors_rules_with_any_one_part_or_all(part):
    changes = {key: part in (key, None) for key in LINKED_PARTS}
    changes |= {"inputs.current": True, "pumps.rated_a": 60}
    result = run("drainage", "2h", flow=10, changes=changes)
    starts = sorted(since for pump in result.pumps for since, _ in pump.runs)
    assert len(starts) > 4
    assert min(later - earlier for earlier, later in pairwise(starts)) >= 5
    assert [*rules.limit(result), *rules.start_interval(result)] == []
    assert set(alarm_names(result)) <= {"high_water"}
    assert [event for event in result.events if event.name == "finding"] == []


@pytest.mark.parametrize(
    "changes", [{"inputs.feedback": False}, {"pumps.type": "positive_displacement"}]
)
def test_a_valve_is_refused_where_it_would_be_unsafe(changes):
    with pytest.raises(InputError, match=r"linked\.valve"):
        station("drainage", changes)


def test_on_a_board_the_steps_reach_the_terminals_and_none_allocates():
    steps = on_board(
        """
        import gc
        def step():
            run(7)
            gc.collect()
            gc.disable()
            before = gc.mem_alloc()
            for _ in range(20):
                chip.advance(100)
            grown = gc.mem_alloc() - before
            gc.enable()
            driven = [name[6:] for name in BOARD["outputs"] if "pump4" in name and on(name)]
            return [grown, sorted(driven)]
        for n in "1234":
            close("pump%s_permissive" % n, "pump%s_valve_shut" % n)
        level(900)
        app = boot()
        run(20)
        steps = [step()]
        release("pump4_auto"); close("pump4_hand")
        steps.append(step())
        close("pump4_primed")
        steps.append(step())
        release("pump4_valve_shut"); close("pump4_valve_opened", "pump4_flowing")
        steps.append(step())
        release("pump4_hand"); close("pump4_auto")
        report(steps + [step()])
        """,
        "drainage",
        board="kincony_f16_linked",
    )
    driven = [[], ["prime"], ["open_valve", "run"], ["run"], ["close_valve", "run"]]
    assert steps == [[0, each] for each in driven]


def test_a_station_without_it_loads_none_of_it():
    script = "import sys\napp = boot()\nrun(1)\nreport([m for m in sys.modules if 'linked' in m])"
    assert on_board(script) == []
