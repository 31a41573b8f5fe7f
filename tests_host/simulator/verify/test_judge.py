"""The judge fails a broken controller, and excuses harm only where the case has earned it."""

from dataclasses import replace

import pytest

from support import station
from wetwell.core.controller import Controller
from wetwell.signals import PUMP_RUN, RUN
from wetwell_sim.result import Alarm, PumpRecord
from wetwell_sim.run import simulate
from wetwell_sim.verify import judge as judging
from wetwell_sim.verify.case import Case, Fault, motor_current
from wetwell_sim.verify.harm import exception_for
from wetwell_sim.verify.judge import judge
from wetwell_sim.verify.rules import DRY, SPILL
from wetwell_sim.verify.runner import run_case
from wetwell_sim.verify.yardstick import relay_case, relay_result, tolerance_m3

WIRED = (("panel.backup_relay", True), ("panel.hard_wired_hand", True))
KNOT = "float.start.stuck_up+float.high.stuck_up"


def single(fault, flow=0.075, **more):
    return Case(flow, 7200, fault, "", 600 if fault else 0, **more)


def pair(fault, second, flow=0.15, **more):
    return single(fault, flow, second=Fault(second, 600), **more)


def break_outputs(monkeypatch, change):
    step = Controller.step
    monkeypatch.setattr(Controller, "step", lambda *inputs: change(step(*inputs)))


def as_relay_panel(name, case):
    """A result that owes nothing to the control core, for a test to alter."""
    return relay_result(case, station(name))


def complaints(case, result, **changes):
    return "; ".join(judge(case, replace(result, **changes)).failures)


def never(bits):
    return bits & ~RUN


def both(bits):
    return bits | sum(PUMP_RUN[:2]) * bool(bits & RUN)


def always(bits):
    return never(bits) | PUMP_RUN[0]


@pytest.mark.parametrize(
    ("change", "case", "complaint"),
    [
        (never, single(""), "that a pump could have saved"),
        (never, single("pump1.thermal"), "that a pump could have saved"),
        (never, single("mains.fail", end_s=1200), "that a pump could have saved"),
        (never, pair("pump1.thermal", "float.high.stuck_down"), "to the relay panel's 0.00"),
        (both, single(""), "broke the limit"),
        (both, single("", settings=WIRED), "broke the limit"),
        (both, pair("sensor.spike", "mains.dip"), "broke the limit"),
        (always, single("pump1.thermal"), "ran on until"),
        (always, single("pump1.thermal", settings=WIRED), "ran on until"),
        (always, pair("sensor.open", "pump1.off"), "ran on until"),
        (always, single(""), "at a stretch"),
        (always, single(""), "in 6 h"),
    ],
)
def test_a_broken_controller_fails(monkeypatch, change, case, complaint):
    built = station("mp-single")
    assert run_case(built, case).failures == ()
    break_outputs(monkeypatch, change)
    assert complaint in "; ".join(run_case(built, case).failures)


def test_a_start_beside_a_welded_contactor_breaks_the_limit():
    case = pair("pump1.welded", "sensor.spike")
    result = as_relay_panel("mp-single", case)
    welded = PumpRecord(runs=[(700, 7200)], commands=[(700, 900)])
    assert complaints(case, result, pumps=[welded, PumpRecord()]) == ""
    beside = PumpRecord(runs=[(2000, 2001)], commands=[(2000, 2001)])
    assert "limit of 1 at 2000" in complaints(case, result, pumps=[welded, beside])


def test_a_start_inside_the_interval_fails():
    case = Case(0.15, 3600, settings=(("levels.start_mm", 900),))
    assert "too soon" in complaints(case, as_relay_panel("mp-single", case))


def test_harm_needs_an_alarm_for_the_right_part():
    case = single("pump1.leak")
    result = as_relay_panel("mp-single", case)
    assert "the loss of a pump raised none of pump1_leak" in complaints(case, result)
    assert complaints(case, result, alarms=[Alarm("pump1_leak", 600)]) == ""
    assert "pump2_leak points to" in complaints(case, result, alarms=[Alarm("pump2_leak", 600)])


@pytest.mark.parametrize(
    ("alarm", "light", "heavy"),
    [
        ("high_water", False, True),
        ("sensor_fault", False, False),
        ("pump1_no_flow", False, False),
        ("pump1_welded", False, False),
        ("pump1_long_run", False, False),
        ("backup_running", False, False),
    ],
)
def test_what_a_sound_station_may_raise(alarm, light, heavy):
    for flow, allowed in ((0.15, light), (0.2, heavy)):
        case = single("", flow)
        found = complaints(case, as_relay_panel("mp-single", case), alarms=[Alarm(alarm, 3000)])
        assert ("points to nothing" not in found) == allowed


def test_with_the_main_shut_no_pump_may_stay_blamed():
    case = single("valve.shut")
    result, main = as_relay_panel("mp-single", case), Alarm("main_blocked", 1500)
    result = replace(result, pumps=[PumpRecord(), PumpRecord()])
    assert complaints(case, result, alarms=[Alarm("pump1_no_flow", 900, 1500), main]) == ""
    assert "points to" in complaints(case, result, alarms=[Alarm("pump1_no_flow", 900), main])


def test_an_overflow_that_nothing_could_prevent_is_timed_and_passes():
    built, case = station("gp-simplex"), Case(0.02, 7200, "pump1.thermal", "", 0)
    room_m3 = (built["well.overflow_mm"] - built["levels.stop_mm"]) / 1000 * built.area_m2
    verdict = run_case(built, case)
    assert (verdict.failures, verdict.causes) == ((), ("no_pump",))
    assert verdict.overflow_after_s == pytest.approx(room_m3 / 0.02 * 60, abs=15)
    assert verdict.relay.overflow_m3 == pytest.approx(verdict.harm.overflow_m3, abs=0.002)


def test_pumps_that_cannot_cope_must_still_pump(monkeypatch):
    built, case = station("mp-single"), single("", flow=0.4)
    assert run_case(built, case).causes[0] == "no_pump"
    break_outputs(monkeypatch, never)
    assert "could have saved" in run_case(built, case).failures[0]


def test_a_pair_may_spill_what_the_relay_panel_does_and_ten_seconds_more():
    case = pair("pump1.blocked", "float.high.stuck_down")
    result = as_relay_panel("mp-single", case)
    assert tolerance_m3(case, result, result) == pytest.approx(0.025)
    verdict = judge(case, replace(result, overflow_m3=result.overflow_m3 + 0.02))
    assert (verdict.failures, verdict.causes, verdict.unseen) == ((), ("as_relay_panel",), True)
    assert "relay panel's" in complaints(case, result, overflow_m3=result.overflow_m3 + 0.03)


def test_the_hold_after_an_outage_is_named_and_bounded():
    case = pair("mains.fail", "pump1.leak", end_s=3000)
    result = as_relay_panel("mp-single", case)
    verdict = judge(case, replace(result, overflow_m3=result.overflow_m3 + 0.1))
    assert (verdict.failures, verdict.causes) == ((), ("no_power", "hold"))
    assert "relay panel's" in complaints(case, result, overflow_m3=result.overflow_m3 + 0.2)


def test_the_limit_against_a_welded_contactor_is_named_only_once_it_has_closed(monkeypatch):
    built, case = station("mp-single"), pair("pump1.welded", "pump1.blocked")
    assert run_case(built, case).causes == ("limit",)
    break_outputs(monkeypatch, never)
    assert run_case(built, case).causes == ()


def test_the_backup_relay_is_blamed_only_if_the_controller_copes_without_it(monkeypatch):
    built = station("mp-single")
    case = pair("pump1.blocked", "float.high.stuck_up", flow=0.2, settings=WIRED)
    held = replace(relay_result(case, built), overflow_m3=99, first_overflow_s=900)
    held = replace(held, last_overflow_s=7200, pumps=[PumpRecord([(700, 7200)]), PumpRecord()])
    break_outputs(monkeypatch, lambda bits: never(bits) | PUMP_RUN[1])
    assert judge(case, held).causes == ("interlock",)
    break_outputs(monkeypatch, never)
    monkeypatch.setattr(
        "wetwell_sim.verify.harm.relay_result", lambda *_: replace(held, overflow_m3=0)
    )
    assert judge(case, held).causes == ()


def test_a_sensor_freezes_at_the_same_point_of_the_relay_panel_s_cycle():
    built = station("mp-emergency")  # whose scum run-on makes our cycles the longer
    healthy = simulate(Case(0.075, 9000).plan(built))
    start_s = sorted(run for pump in healthy.pumps for run in pump.runs)[2][0]
    for after_s, held_on in ((-30, False), (30, True)):
        case = Case(0.075, 9000, "sensor.frozen", "", round(start_s + after_s))
        assert relay_case(case, built).onset_s < case.onset_s - 100
        assert (relay_result(case, built).dry_run_s > 3600) == held_on


@pytest.fixture
def knotted():
    """Both switches of a grinder stuck up, and a pump that ran dry for it."""
    case = Case(0.002, 3600, KNOT, "", 600)
    return case, replace(as_relay_panel("gp-simplex", case), alarms=[Alarm("float_fault", 700)])


def with_current(monkeypatch, result, cures):
    def rerun(plan, history):
        assert plan.station["inputs.current"]
        return replace(
            result, station=plan.station, pumps=[PumpRecord()] if cures else result.pumps
        )

    monkeypatch.setattr(judging, "simulate", rerun)


def test_an_exception_is_earned_by_an_alarm_first_and_by_motor_current(monkeypatch, knotted):
    case, result = knotted
    with_current(monkeypatch, result, cures=True)
    verdict = judge(case, result)
    assert (verdict.failures, verdict.causes) == ((), ("every_input_stuck_high",))
    assert "no alarm first" in complaints(case, result, alarms=[Alarm("float_fault", 3000)])
    with_current(monkeypatch, result, cures=False)
    assert "with motor current too" in complaints(case, result)


def test_with_motor_current_fitted_there_is_no_exception(monkeypatch, knotted):
    case, result = knotted
    with_current(monkeypatch, result, cures=True)
    fitted = result.station.changed(motor_current(result.station))
    assert "at a stretch" in complaints(case, result, station=fitted)


@pytest.mark.parametrize(
    ("name", "harm", "faults", "exception"),
    [
        ("gp-duplex", DRY, "float.lag.stuck_up+float.high.stuck_up", None),
        ("mp-single", DRY, "float.high.stuck_up", None),
        ("mp-single", SPILL, "sensor.open", None),
        ("mp-single", SPILL, "float.high.stuck_down", None),
        ("mp-single", SPILL, "sensor.frozen+float.high.stuck_up", "high_float_alone"),
        ("gp-duplex", SPILL, "float.start.stuck_down", None),
        ("gp-duplex", SPILL, "float.start.stuck_down+float.lag.stuck_down", None),
        ("gp-duplex", SPILL, "float.high.stuck_down", None),
        ("gp-simplex", SPILL, "float.high.stuck_down", "dead_high_float_in_a_long_run"),
    ],
)
def test_an_input_that_would_tell_the_two_apart_leaves_no_exception(name, harm, faults, exception):
    assert exception_for(harm, single(faults), station(name)) == exception
