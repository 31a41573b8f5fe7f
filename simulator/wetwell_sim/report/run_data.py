"""What the run page's script draws.

Series are columns of rounded numbers, and words that repeat are sent once and referred to by
index. That keeps a run of years to a few megabytes.
"""

from collections.abc import Hashable, Iterable
from datetime import UTC
from itertools import groupby
from typing import Any, TypeVar

from wetwell.settings import is_analogue, lag_starts_mm
from wetwell_sim.inflow.profile import Inflow, Step
from wetwell_sim.report.digest import AlarmGroup
from wetwell_sim.report.events import explain_runs, word_event
from wetwell_sim.result import Event, History, Result, Span
from wetwell_station.language import tr
from wetwell_station.station import Station

MOST_INFLOW_STEPS = 100_000

Json = dict[str, Any]
T = TypeVar("T", bound=Hashable)


def run_data(result: Result, alarms: list[AlarmGroup]) -> Json:
    if result.history is None:
        raise ValueError("a report needs a run that kept its history")
    starts_at = result.inflow.starts_at
    return {
        "duration": result.duration_s,
        # The record's own clock posing as UTC, so that the reader's time zone cannot shift it.
        "epoch": starts_at.replace(tzinfo=UTC).timestamp() if starts_at else None,
        "marks": _marks(result.station),
        "level": {
            "time": _times(result.history.time_s),
            "value": [round(mm) for mm in result.history.level_mm],
        },
        "inflow": _inflow(result.inflow, result.duration_s),
        "pumps": [_pump(result, number) for number in range(1, len(result.pumps) + 1)],
        "currents": _currents(result, result.history),
        "alarms": [
            {"title": group.title, "cause": group.cause, **_spans(group.spans)} for group in alarms
        ],
        "events": _events(result.events),
    }


def _marks(station: Station) -> list[Json]:
    # On floats the further pumps join by time, and have no level of their own.
    further = lag_starts_mm(station.settings)[1:] if is_analogue(station.settings) else []
    marks = [
        ("limit", tr("Intake"), station["well.intake_mm"]),
        ("control", tr("Cut-out"), station["levels.low_mm"]),
        ("control", tr("Stop"), station["levels.stop_mm"]),
        ("control", tr("Start"), station["levels.start_mm"]),
        ("control", tr("Lag start"), station["levels.lag_start_mm"]),
        *(("control", tr("{count} running", count=n), mm) for n, mm in enumerate(further, 3)),
        ("alarm", tr("High"), station["levels.high_mm"]),
        ("limit", tr("Overflow"), station["well.overflow_mm"]),
    ]
    return [{"kind": kind, "title": title, "mm": mm} for kind, title, mm in marks if mm is not None]


def _inflow(inflow: Inflow, duration_s: float) -> Json:
    steps = []
    for until_s, flow in inflow.steps():
        steps.append((min(until_s, duration_s), flow))
        if until_s >= duration_s:
            break
    mean_over_s = duration_s / MOST_INFLOW_STEPS if len(steps) > MOST_INFLOW_STEPS else None
    if mean_over_s:
        steps = _averaged(steps, mean_over_s)
    return {
        "until": _times(until_s for until_s, _ in steps),
        "value": [float(f"{flow:.3g}") for _, flow in steps],
        "averaged": mean_over_s is not None,
    }


def _averaged(steps: list[Step], shortest_s: float) -> list[Step]:
    """Joins neighbouring steps until each lasts `shortest_s`, keeping the volume."""
    joined = []
    began_s = previous_s = volume = 0.0
    for until_s, flow in steps:
        volume += flow * (until_s - previous_s)
        previous_s = until_s
        if until_s - began_s >= shortest_s or until_s == steps[-1][0]:
            joined.append((until_s, volume / (until_s - began_s)))
            began_s, volume = until_s, 0.0
    return joined


def _pump(result: Result, number: int) -> Json:
    runs = explain_runs(result, number)
    reasons, reason = _indexed((run.why_started, run.why_stopped) for run in runs)
    return {
        "title": tr("Pump {number}", number=number),
        **_spans([(run.start_s, run.stop_s) for run in runs]),
        "reasons": reasons,
        "reason": reason,
        "dry": _spans(result.pumps[number - 1].dry_runs),
    }


def _currents(result: Result, history: History) -> list[Json]:
    """A staircase for each motor, cut off where its transducer saturates, as an inrush does."""
    most_a, staircases = result.station["pumps.current_range_a"], []
    for index in range(len(result.pumps) if history.amps else 0):
        drawn = ((time_s, round(min(amps[index], most_a), 2)) for time_s, amps in history.amps)
        steps = [next(same) for _, same in groupby(drawn, key=lambda step: step[1])]
        until = _times([*(time_s for time_s, _ in steps[1:]), result.duration_s])
        staircases.append({"until": until, "value": [amps for _, amps in steps]})
    return staircases


def _events(events: list[Event]) -> Json:
    kinds, kind = _indexed((event.name, event.pump, event.detail or "") for event in events)
    return {
        "time": _times(event.time_s for event in events),
        "kinds": [word_event(*each)._asdict() for each in kinds],
        "kind": kind,
    }


def _indexed(values: Iterable[T]) -> tuple[list[T], list[int]]:
    """The distinct values, and each value's place among them."""
    places: dict[T, int] = {}
    indexes = [places.setdefault(value, len(places)) for value in values]
    return list(places), indexes


def _spans(spans: list[Span]) -> Json:
    return {"from": _times(span[0] for span in spans), "to": _times(span[1] for span in spans)}


def _times(times_s: Iterable[float]) -> list[float]:
    return [round(time_s, 1) for time_s in times_s]
