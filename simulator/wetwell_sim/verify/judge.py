"""Judges one case by the outcome that counts: the water, the motors and the alarm raised."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from wetwell_sim.result import Result
from wetwell_sim.run import simulate
from wetwell_sim.verify import rules
from wetwell_sim.verify.blame import blame_for
from wetwell_sim.verify.case import Case, motor_current
from wetwell_sim.verify.causes import UNPREVENTABLE, causes
from wetwell_sim.verify.harm import dry_causes, exception_for, idle_welds, spill_causes
from wetwell_sim.verify.rules import (
    AFTER_OUTAGE_S,
    DRY_SHARE,
    DRY_STRETCH_S,
    DRY_WINDOW_S,
    TRIP_S,
    Breach,
    starts_inside_interval,
)
from wetwell_sim.verify.yardstick import relay_result
from wetwell_station.language import tr

# The bounds were released under this module's name.
__all__ = [
    "AFTER_OUTAGE_S",
    "DRY_SHARE",
    "DRY_STRETCH_S",
    "DRY_WINDOW_S",
    "TRIP_S",
    "Harm",
    "Verdict",
    "judge",
    "starts_inside_interval",
]


class Harm(NamedTuple):
    overflow_m3: float = 0.0
    dry_s: int = 0
    """In all, whatever closed the contactor."""


NO_HARM = Harm()


@dataclass(frozen=True)
class Verdict:
    case: Case
    failures: tuple[str, ...]
    alarms: tuple[str, ...]
    max_level_mm: int
    longest_dry_s: int
    overflow_after_s: int | None
    """From the onset, where nothing could have prevented an overflow."""
    harm: Harm = NO_HARM
    relay: Harm | None = None
    """The relay panel's, which is run only where we came to harm."""
    causes: tuple[str, ...] = ()
    """The names in `causes()` for the harm that is not a failure."""
    unseen: bool = False
    """No alarm pointed to a single fault, or none at all came before a pair's spill."""


def judge(case: Case, result: Result) -> Verdict:
    """It runs the relay panel, and the case again with other parts fitted, where it needs them."""
    blame, found = blame_for(case.fault, result.station), list(dry_causes(result))
    breaches = [*rules.limit(result), *rules.major_faults(case, result)]
    if case.second:
        unseen = bool(result.overflow_m3) and not _is_warned(case, result, result.first_overflow_s)
    else:
        unseen = bool(blame.right) and not rules.is_found(case, result, blame)
        breaches += [*rules.alarms(case, result, blame), *rules.dry_running(result)]
        breaches += rules.start_interval(result)
    relay, spilt = None, []
    if result.overflow_m3 or _harm(result).dry_s:
        relay = relay_result(case.without(idle_welds(case, result)), result.station)
    if relay and result.overflow_m3 and not (spilt := spill_causes(case, result, relay)):
        breaches.insert(0, _spill(case, result, relay))
    failures = tuple(_failures(case, result, breaches, found))
    return Verdict(
        case,
        failures,
        tuple(dict.fromkeys(alarm.name for alarm in result.alarms)),
        round(result.max_level_mm),
        round(max(rules.longest_s(pump.dry_runs) for pump in result.pumps)),
        None if failures else _overflow_after_s(case, result, spilt),
        _harm(result),
        _harm(relay) if relay else None,
        tuple(dict.fromkeys(spilt + found)),
        unseen,
    )


def _harm(result: Result) -> Harm:
    return Harm(round(result.overflow_m3, 3), round(sum(map(rules.dry_s, result.pumps))))


def _spill(case: Case, result: Result, relay: Result) -> Breach:
    ours, theirs = result.overflow_m3, relay.overflow_m3
    if case.second:
        text = tr("{m3:.2f} m³ overflowed, to the relay panel's {relay:.2f}", m3=ours, relay=theirs)
    else:
        text = tr("{m3:.2f} m³ overflowed that a pump could have saved", m3=ours)
    return Breach(text, rules.SPILL, result.first_overflow_s or 0)


def _overflow_after_s(case: Case, result: Result, spilt: list[str]) -> int | None:
    if not spilt or causes()[spilt[0]].kind != UNPREVENTABLE:
        return None
    spilt_s = result.first_overflow_s or 0
    onsets = (fault.onset_s for fault in case.faults if fault.onset_s <= spilt_s)
    return round(spilt_s - max(onsets, default=0))


def _failures(
    case: Case, result: Result, breaches: list[Breach], earned: list[str]
) -> Iterator[str]:
    """Each exception that the case earns goes into `earned` instead."""
    station, cured = result.station, None
    for breach in breaches:
        name = breach.harm and exception_for(breach.harm, case, station)
        if not name or station["inputs.current"]:
            yield breach.text
        elif not _is_warned(case, result, breach.at_s):
            yield tr("{failure}, with no alarm first", failure=breach.text)
        elif cured := _is_cured(case, result) if cured is None else cured:
            earned.append(name)
        else:
            yield tr("{failure}, and it fails with motor current too", failure=breach.text)


def _is_warned(case: Case, result: Result, harm_s: float | None) -> bool:
    """A board with no power warns too, as its alarm relay drops."""
    harm_s = harm_s or 0
    return any(
        alarm.raised_s <= harm_s and (alarm.cleared_s or inf) > case.onset_s
        for alarm in result.alarms
    ) or any(fault.text == "power.cut" and fault.onset_s <= harm_s for fault in case.faults)


def _is_cured(case: Case, result: Result) -> bool:
    fitted = case.changed(motor_current(result.station))
    plan = replace(fitted.plan(result.station), runtime=result.runtime)
    return not judge(fitted, simulate(plan, history=True)).failures
