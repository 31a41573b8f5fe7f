"""Which of the causes, if any, a case's spill or dry running has earned."""

from collections.abc import Iterator
from math import inf

from wetwell.settings import is_analogue
from wetwell_sim.plant.injections import kind_of
from wetwell_sim.plant.pipework import starting_s
from wetwell_sim.result import Result
from wetwell_sim.run import simulate
from wetwell_sim.verify.capacity import capacity, held_in, share_left
from wetwell_sim.verify.case import Case, Fault, wiring
from wetwell_sim.verify.faults import OUTAGES, floats_of, pump_of
from wetwell_sim.verify.rules import AFTER_OUTAGE_S, DRY, UNNAMED, overlaps, total_s, uncommanded
from wetwell_sim.verify.yardstick import REACTION_S, relay_result, tolerance_m3
from wetwell_station.station import Station

PRIMING_S = 45
KNOTTED = 2
"""One fault holds up no more floats than this, so a third that is up proves the water."""
_SILENT = ("sensor.open", "sensor.short")
_MAY_READ_HIGH = ("sensor.frozen", "bubbler.blocked")
_MAY_READ_LOW = ("sensor.frozen", "bubbler.air_loss")
_BOOTS = ("power.cut", "controller.reboot")


def dry_causes(result: Result) -> Iterator[str]:
    """Dry running that was no command of Auto's."""
    if any(pump.welded_dry_run_s for pump in result.pumps):
        yield "welded_dry"
    if any(pump.hand_dry_run_s for pump in result.pumps):
        yield "hand_dry"
    if any(pump.backup_dry_run_s for pump in result.pumps):
        yield "backup_dry"


def spill_causes(case: Case, result: Result, relay: Result) -> list[str]:
    """Empty for a spill that the controller has to answer for."""
    if _latched_by_a_lost_phase(case, result):
        return ["latch"]
    if _limit_is_taken(case, result):
        return ["limit"]
    physical = list(_physical(case, result))[:1]
    if physical or case.second:
        excess_m3 = result.overflow_m3 - relay.overflow_m3 - tolerance_m3(case, result, relay)
        if excess_m3 <= 0:
            return physical or ["as_relay_panel"]
        obliged = []
        for name, m3 in _delays_m3(case, result):
            obliged.append(name)
            if (excess_m3 := excess_m3 - m3) <= 0:
                return physical + obliged
    return ["interlock"] if _kept_out_by_the_backup_relay(case, result) else []


def _in_force(case: Case, result: Result) -> dict[str, float]:
    conditions = case.conditions
    for fault in idle_welds(case, result):
        del conditions[fault.text]
    return conditions


def idle_welds(case: Case, result: Result) -> Iterator[Fault]:
    """A contactor that never closed again has not welded."""
    for fault in case.faults:
        if fault.text.endswith(".welded"):
            pump = result.pumps[(pump_of(fault.text) or 1) - 1]
            if all(until_s <= fault.onset_s for _, until_s in pump.commands + pump.runs):
                yield fault


def _outpumped(case: Case, result: Result, limit: int | None = None) -> bool:
    station = result.station
    return (
        capacity(station, _in_force(case, result), station["well.overflow_mm"], limit) <= case.flow
    )


def _restart_s(station: Station) -> float:
    """The 40 s have room for two motors, and each further one must wait its turn."""
    staggers_s = max(0, station.limit - 2) * station["timing.stagger_s"]
    return float(AFTER_OUTAGE_S + staggers_s + starting_s(station))


def _physical(case: Case, result: Result) -> Iterator[str]:
    station, conditions = result.station, case.conditions
    first_s, last_s = result.first_overflow_s or 0, result.last_overflow_s or 0
    for text, onset_s, end_s in case.faults:
        if text in OUTAGES and onset_s <= first_s and last_s <= (end_s or 0) + _restart_s(station):
            yield "no_power"
    if "valve.shut" in conditions:
        yield "main_shut"
    if _outpumped(case, result):
        yield "no_pump"
    dead = [f"float.{name}.stuck_down" in conditions for name in _calling_floats(station)]
    if is_analogue(station.settings):
        dead.append(_any(case, *_SILENT, *_MAY_READ_LOW))
    if all(dead):
        yield "no_input"


def _calling_floats(station: Station) -> list[str]:
    return [name for name in floats_of(station) if name not in ("low", "stop")]


def _any(case: Case, *names: str) -> bool:
    return not case.conditions.keys().isdisjoint(names)


def _latched_by_a_lost_phase(case: Case, result: Result) -> bool:
    numbers = range(1, result.station.pump_count + 1)
    sound = [number for number in numbers if f"pump{number}.overload" not in case.conditions]
    if "mains.phase_loss" not in case.conditions or len(sound) != 1:
        return False
    return any(alarm.name == f"pump{sound[0]}_overload" for alarm in result.alarms)


def _limit_is_taken(case: Case, result: Result) -> bool:
    """The pumps would cope, if the places that are held did not count."""
    station = result.station
    held = len(held_in(station, _in_force(case, result)))
    return _outpumped(case, result) and not _outpumped(case, result, station.limit + held)


def _delays_m3(case: Case, result: Result) -> Iterator[tuple[str, float]]:
    """The most that each wait which the specification demands can add to a spill."""
    station, per_s = result.station, case.flow / 60
    outpumped = _outpumped(case, result)
    if stoppages := sum(fault.text in (*OUTAGES, *_BOOTS) for fault in case.faults):
        yield "hold", stoppages * per_s * _restart_s(station)
    sees_high = is_analogue(station.settings) or (
        "high" in floats_of(station) and not _any(case, "float.high.stuck_down")
    )
    never_copes = capacity(station, {}, station["well.overflow_mm"]) <= case.flow
    booted = _any(case, *_BOOTS) or not case.onset_s or never_copes
    if booted and (outpumped or not sees_high):
        yield "rest", per_s * station["pumps.start_interval_s"]
    if outpumped and station.limit < station.pump_count:
        # The other pump has a first try and one at each retry, with a gap before and after.
        tries = 2 + (case.duration_s - case.onset_s) // (3600 * station["pumps.retry_h"])
        weak = (result.pumps[number - 1] for number in _weak_pumps(case, station))
        spent_s = sum(total_s(overlaps(pump.commands, [(case.onset_s, inf)])) for pump in weak)
        trying_s = min(spent_s, tries * station["timing.no_fall_s"])
        yield "changeover", per_s * (trying_s + tries * REACTION_S)


def _weak_pumps(case: Case, station: Station) -> list[int]:
    numbers = range(1, station.pump_count + 1)
    shares = {number: share_left(station, case.conditions, number) for number in numbers}
    return [number for number in numbers if shares[number] < max(shares.values())]


def _kept_out_by_the_backup_relay(case: Case, result: Result) -> bool:
    """It held in a weak pump while the well spilt, and the same case without it is in order."""
    station = result.station
    if not station["panel.backup_relay"] or station.limit == station.pump_count:
        return False
    spilling = [
        ((result.first_overflow_s or 0) - REACTION_S - PRIMING_S, result.last_overflow_s or 0)
    ]
    weak = (result.pumps[number - 1] for number in _weak_pumps(case, station))
    unrecorded = any(name.endswith(".cut_out") for name in case.conditions)  # it makes no runs
    if not (unrecorded or any(overlaps(uncommanded(pump), spilling) for pump in weak)):
        return False
    bare = case.changed(wiring(station, False))
    without = simulate(bare.plan(station), history=True)
    return not without.overflow_m3 or bool(spill_causes(bare, without, relay_result(bare, station)))


def exception_for(harm: str, case: Case, station: Station) -> str | None:
    """The exception whose situation this is. The case has yet to earn it."""
    conditions, floats = case.conditions, floats_of(station)
    analogue, offset_mm = is_analogue(station.settings), conditions.get("sensor.offset", 0)
    slowed = any(kind_of(name) in ("worn", "jam", "backflow") for name in conditions)
    if harm == UNNAMED and slowed:
        return None if analogue else "slow_run_on_switches"
    if harm in (DRY, UNNAMED):
        stuck = [f"float.{name}.stuck_up" in conditions for name in floats]
        if analogue:
            stuck.append(_any(case, *_MAY_READ_HIGH))
        return "every_input_stuck_high" if all(stuck) else None
    if analogue:
        keeps_calling = _any(case, *_MAY_READ_HIGH) or offset_mm > 0
        shows_little = _any(case, *_MAY_READ_LOW) or offset_mm < 0
    else:
        below = [name for name in floats if name not in ("low", "high")]
        dead = [n for n in below if _any(case, f"float.{n}.stuck_down", f"float.{n}.chatter")]
        keeps_calling = len(below) - len(dead) <= KNOTTED
        shows_little = all(f"float.{name}.stuck_down" in conditions for name in below)
    if "float.high.stuck_down" in conditions:
        return "dead_high_float_in_a_long_run" if keeps_calling else None
    return "high_float_alone" if "high" in floats and shows_little else None
