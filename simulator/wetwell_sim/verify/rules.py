"""The rules of the outcome that counts, other than the spill: alarms, dry running, interlocks."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from wetwell_sim.result import Alarm, PumpRecord, Result, Span
from wetwell_sim.verify.blame import Blame
from wetwell_sim.verify.capacity import must_not_run
from wetwell_sim.verify.case import Case, conditions_of
from wetwell_sim.verify.faults import weakest_share
from wetwell_sim.verify.rhythm import peak_mm
from wetwell_station.language import tr

DRY_STRETCH_S = 300
DRY_WINDOW_S = 6 * 3600
DRY_SHARE = 0.1
TRIP_S = 0.5
DIP_HIDES_S = 2.0
"""The longest dip that is ridden through, and the protection relays' time to pull in again."""
AFTER_OUTAGE_S = 40
PEAK_SCATTER_MM = 25
"""How much one sound cycle's highest level may differ from another's."""
SPILL, DRY, UNNAMED = "spill", "dry", "unnamed"


class Breach(NamedTuple):
    text: str
    harm: str = ""
    """`SPILL`, `DRY`, or harm that is `UNNAMED` by any alarm: only these can be an exception."""
    at_s: float = 0


def alarms(case: Case, result: Result, blame: Blame) -> Iterator[Breach]:
    rested_s = result.station["pumps.start_interval_s"] + AFTER_OUTAGE_S
    raised = [a for a in result.alarms if a.name != "high_water" or a.raised_s > rested_s]
    if unfounded := {a.name for a in raised if not _is_founded(a, case, result, blame)}:
        names = ", ".join(sorted(unfounded))
        yield Breach(tr("{alarms} points to nothing that is wrong", alarms=names))
    if blame.right and not is_found(case, result, blame):
        names = ", ".join(sorted(blame.right))
        for harm in _harms(case, result, blame, raised):
            text = tr("{harm} raised none of {alarms}", harm=harm, alarms=names)
            lost = harm == tr("the loss of a pump")
            yield Breach(text, "" if lost else UNNAMED, case.duration_s)


def is_found(case: Case, result: Result, blame: Blame) -> bool:
    return any(
        alarm.name in blame.right and (alarm.cleared_s or inf) > case.onset_s
        for alarm in result.alarms
    )


def _is_founded(alarm: Alarm, case: Case, result: Result, blame: Blame) -> bool:
    station, name = result.station, alarm.name
    faulty = bool(case.fault) and alarm.raised_s >= case.onset_s
    if faulty and name in blame.right | blame.tolerated:
        return True
    if faulty and name in blame.passing:
        return alarm.cleared_s is not None or 2 * alarm.raised_s > case.onset_s + case.duration_s
    one_pump = weakest_share(case.untidy, station) * station["pumps.flow_m3_min"]
    heavy: bool = case.flow > 1.001 * one_pump / 2  # inflows are rounded to four figures
    if name in ("high_water", "emergency_parallel"):
        return heavy
    if not (heavy or (faulty and (blame.right or blame.tolerated))):
        return False
    # These two state a fact, so the plant can say whether they are true.
    if name == "backup_running":
        return any(uncommanded(pump) for pump in result.pumps)
    if name.endswith("_long_run"):
        runs = result.pumps[int(name[len("pump")]) - 1].runs
        return longest_s(runs) >= 60 * int(station["pumps.max_run_min"]) - 1
    return False


def _harms(case: Case, result: Result, blame: Blame, raised: list[Alarm]) -> Iterator[str]:
    high_mm = result.station["levels.high_mm"]
    usual_mm = case.healthy_peak_mm + PEAK_SCATTER_MM
    alarmed = any(a.name == "high_water" and a.raised_s >= case.onset_s for a in raised)
    if peak_mm(result, case.onset_s) >= max(high_mm, usual_mm) or (alarmed and usual_mm < high_mm):
        yield tr("high water")
    if any(dry_s(pump) for pump in result.pumps):
        yield tr("dry running")
    # A pump that is merely blocked or will not start is lost only once it has been called.
    commands = result.pumps[blame.pump - 1].commands if blame.pump else []
    called = any(since_s > case.onset_s for since_s, _ in commands)
    if blame.must_stop or (blame.capacity == 0 and called):
        yield tr("the loss of a pump")


def dry_s(pump: PumpRecord) -> float:
    """Whatever closed the contactor."""
    return pump.dry_run_s + pump.hand_dry_run_s + pump.welded_dry_run_s + pump.backup_dry_run_s


def dry_running(result: Result) -> Iterator[Breach]:
    station = result.station
    for number, pump in enumerate(result.pumps, 1):
        if over := [since for since, until in pump.dry_runs if until - since > DRY_STRETCH_S]:
            seconds = longest_s(pump.dry_runs)
            text = tr("pump {number} ran dry for {s:.0f} s at a stretch", number=number, s=seconds)
            yield Breach(text, DRY, over[0] + DRY_STRETCH_S)
        for since, _ in pump.dry_runs:
            until = since + DRY_WINDOW_S
            spans = [(a, min(b, until)) for a, b in pump.dry_runs if since <= a < until]
            if (seconds := total_s(spans)) > DRY_SHARE * DRY_WINDOW_S:
                text = tr("pump {number} ran dry for {s:.0f} s in 6 h", number=number, s=seconds)
                yield Breach(text, DRY, _when_spent_s(spans, DRY_SHARE * DRY_WINDOW_S))
                break
        burns = station["pumps.type"] == "positive_displacement"
        if burns and pump.hand_dry_run_s > DRY_STRETCH_S and not station["panel.hard_wired_hand"]:
            yield Breach(tr("pump {number} burnt its stator in Hand", number=number))


def _when_spent_s(spans: list[Span], allowed_s: float) -> float:
    for since, until in spans:
        if (allowed_s := allowed_s - (until - since)) < 0:
            return until + allowed_s
    return inf


def major_faults(case: Case, result: Result) -> Iterator[Breach]:
    station = result.station
    for fault in case.faults:
        conditions = conditions_of(fault.text)
        if not station["inputs.hand_off_auto"]:  # then only its own circuit knows of an Off
            conditions = {name: 1 for name in conditions if not name.endswith(".off")}
        no_phase = "mains.phase_loss" in conditions and station["inputs.overload"]
        barred = [(_visible_s(case, fault.onset_s) + TRIP_S, fault.end_s or inf)]
        for number, pump in enumerate(result.pumps, 1):
            stopped = no_phase or must_not_run(station, conditions, number)
            if stopped and (late := overlaps(pump.commands, barred)):
                text = tr("pump {number} ran on until {s:.1f} s", number=number, s=late[-1][1])
                yield Breach(text)


def _visible_s(case: Case, onset_s: float) -> float:
    """A dip opens every protection contact, so a trip that comes with one shows only after it.
    A failure begins like a dip."""
    for fault in case.faults:
        conditions, since_s = conditions_of(fault.text), onset_s - fault.onset_s
        if "mains.dips" in conditions and since_s > 0:
            since_s %= conditions["mains.dips"]
        if fault.text.startswith(("mains.dip", "mains.fail")) and -TRIP_S < since_s < DIP_HIDES_S:
            return onset_s - since_s + DIP_HIDES_S
    return onset_s


def limit(result: Result) -> Iterator[Breach]:
    """A contactor that closes by itself is not the controller's doing, until it has seen it."""
    station, pumps = result.station, result.pumps
    too_many = _more_than(station.limit, [pump.commands for pump in pumps])
    if station["inputs.feedback"]:
        over = _more_than(station.limit, [pump.runs for pump in pumps])
        ours = (overlaps(overlaps(pump.commands, pump.runs), over) for pump in pumps)
        starts = {since for pump in pumps for since, _ in pump.commands}
        too_many += [
            (since, until)
            for spans in ours
            for since, until in spans
            if since in starts or until - since > station["timing.feedback_s"] + TRIP_S
        ]
    if too_many:
        at_s = min(too_many)[0]
        yield Breach(tr("a command broke the limit of {n} at {s:.1f} s", n=station.limit, s=at_s))


def start_interval(result: Result) -> Iterator[Breach]:
    for number in range(1, result.station.pump_count + 1):
        if early := starts_inside_interval(result, number):
            text = tr("pump {number} started too soon at {s:.0f} s", number=number, s=early[0])
            yield Breach(text)


def starts_inside_interval(result: Result, number: int) -> list[float]:
    """Those that Auto commanded, and did not log as an override for high water."""
    pump = result.pumps[number - 1]
    events = [event for event in result.events if event.pump == number]
    excused = {e.time_s for e in events if e.name == "interval_override" or e.detail == "hand"}
    interval_s = result.station["pumps.start_interval_s"] - 0.05
    # A motor that comes back after a dip was not started again by anyone.
    commanded = {since for since, _ in pump.commands} & {since for since, _ in pump.runs}
    starts = [0.0, *sorted(commanded)]
    return [now for last, now in pairwise(starts) if now - last < interval_s and now not in excused]


def uncommanded(pump: PumpRecord) -> list[Span]:
    """When it ran with its run output off."""
    edges = [0.0, *(edge for span in pump.commands for edge in span), inf]
    return overlaps(pump.runs, list(zip(edges[::2], edges[1::2], strict=True)))


def overlaps(these: list[Span], those: list[Span]) -> list[Span]:
    return [(max(a, c), min(b, d)) for a, b in these for c, d in those if max(a, c) < min(b, d)]


def _more_than(count: int, spans_by_pump: list[list[Span]]) -> list[Span]:
    edges = [
        (at, step) for spans in spans_by_pump for a, b in spans for at, step in ((a, 1), (b, -1))
    ]
    found, running, since = [], 0, 0.0
    for at_s, step in sorted(edges):
        running += step
        if step > 0 and running == count + 1:
            since = at_s
        elif step < 0 and running == count:
            found.append((since, at_s))
    return found


def longest_s(spans: list[Span]) -> float:
    return max((until - since for since, until in spans), default=0)


def total_s(spans: list[Span]) -> float:
    return sum(until - since for since, until in spans)
