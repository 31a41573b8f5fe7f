"""Judges one case by the outcome that counts: the water, the motors and the alarm raised."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from wetwell.settings import is_analogue
from wetwell_sim.result import Result, Span
from wetwell_sim.verify.blame import Blame, blame_for
from wetwell_sim.verify.matrix import Case
from wetwell_station.language import tr
from wetwell_station.station import Station

DRY_STRETCH_S = 300
DRY_WINDOW_S = 6 * 3600
DRY_SHARE = 0.1
TRIP_S = 0.5
AFTER_OUTAGE_S = 40


@dataclass(frozen=True)
class Verdict:
    case: Case
    failures: tuple[str, ...]
    alarms: tuple[str, ...]
    max_level_mm: int
    longest_dry_s: int
    overflow_after_s: int | None
    """From the onset, where nothing could have prevented an overflow."""


def judge(case: Case, result: Result) -> Verdict:
    blame = blame_for(case.fault, result.station)
    failures = (
        *_overflow(case, result, blame),
        *_alarms(case, result, blame),
        *_dry_running(result),
        *_interlocks(case, result, blame),
    )
    spilt_s = result.first_overflow_s
    return Verdict(
        case,
        failures,
        tuple(dict.fromkeys(alarm.name for alarm in result.alarms)),
        round(result.max_level_mm),
        round(max(_lengths([s for pump in result.pumps for s in pump.dry_runs]), default=0)),
        None if spilt_s is None or failures else round(spilt_s - case.onset_s),
    )


def _overflow(case: Case, result: Result, blame: Blame) -> Iterator[str]:
    station, last_s = result.station, result.last_overflow_s
    if last_s is None or (case.end_s and last_s <= case.end_s + AFTER_OUTAGE_S):
        return
    outpumped = (
        station.pump_count == 1 and blame.capacity * station["pumps.flow_m3_min"] <= case.flow
    )
    if not outpumped and _can_be_called(case, station):
        yield tr("{m3:.2f} m³ overflowed that a pump could have saved", m3=result.overflow_m3)


def _can_be_called(case: Case, station: Station) -> bool:
    if station["level_sensor.high_float"]:
        return True
    return not case.fault.startswith(
        ("sensor", "bubbler") if is_analogue(station.settings) else "float"
    )


def _alarms(case: Case, result: Result, blame: Blame) -> Iterator[str]:
    rested_s = result.station["pumps.start_interval_s"] + AFTER_OUTAGE_S
    raised = {a.name for a in result.alarms if a.name != "high_water" or a.raised_s > rested_s}
    high_mm = max(result.station["levels.high_mm"], case.healthy_peak_mm + 1)
    if unfounded := raised - blame.right - blame.tolerated:
        yield tr("{alarms} points to nothing that is wrong", alarms=", ".join(sorted(unfounded)))
    if blame.right and not raised & blame.right:
        harms = {
            tr("high water"): result.max_level_mm >= high_mm or "high_water" in raised,
            tr("dry running"): result.dry_run_s > 0,
            tr("the loss of a pump"): _lost_pump(case, result, blame),
        }
        for harm in (harm for harm, happened in harms.items() if happened):
            yield tr(
                "{harm} raised none of {alarms}", harm=harm, alarms=", ".join(sorted(blame.right))
            )


def _lost_pump(case: Case, result: Result, blame: Blame) -> bool:
    """A pump that is merely blocked or will not start is lost only once it has been called."""
    called = any(
        event.name == "start" and event.pump == blame.pump and event.time_s > case.onset_s
        for event in result.events
    )
    return blame.must_stop or (blame.capacity == 0 and called)


def _dry_running(result: Result) -> Iterator[str]:
    for number, pump in enumerate(result.pumps, 1):
        if (longest := max(_lengths(pump.dry_runs), default=0)) > DRY_STRETCH_S:
            yield tr("pump {number} ran dry for {s:.0f} s at a stretch", number=number, s=longest)
        for since, _ in pump.dry_runs:
            until = since + DRY_WINDOW_S
            dry_s = sum(min(b, until) - a for a, b in pump.dry_runs if since <= a < until)
            if dry_s > DRY_SHARE * DRY_WINDOW_S:
                yield tr("pump {number} ran dry for {s:.0f} s in 6 h", number=number, s=dry_s)
                break


def _interlocks(case: Case, result: Result, blame: Blame) -> Iterator[str]:
    station = result.station
    runs = sorted(run for pump in result.pumps for run in pump.runs)
    if station.limit == 1 and any(later[0] < earlier[1] for earlier, later in pairwise(runs)):
        yield tr("two pumps ran at once on a limit of one")
    if blame.must_stop and blame.pump:
        last_s = max((stop for _, stop in result.pumps[blame.pump - 1].runs), default=0)
        if last_s > case.onset_s + TRIP_S:
            yield tr("pump {number} ran on until {s:.1f} s", number=blame.pump, s=last_s)
    for number in range(1, station.pump_count + 1):
        if early := starts_inside_interval(result, number):
            yield tr("pump {number} started too soon at {s:.0f} s", number=number, s=early[0])


def starts_inside_interval(result: Result, number: int) -> list[float]:
    """Those that Auto commanded, and did not log as an override for high water."""
    events = [event for event in result.events if event.pump == number]
    excused = {e.time_s for e in events if e.name == "interval_override" or e.detail == "hand"}
    commanded = {event.time_s for event in events if event.name == "start"} - excused
    interval_s = result.station["pumps.start_interval_s"] - 0.05
    starts = [0.0, *(start for start, _ in result.pumps[number - 1].runs)]
    return [now for last, now in pairwise(starts) if now - last < interval_s and now in commanded]


def _lengths(spans: list[Span]) -> list[float]:
    return [until - since for since, until in spans]
