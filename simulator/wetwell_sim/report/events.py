"""The controller's log in words, and the entries that explain each of the plant's runs."""

from bisect import bisect_left
from typing import NamedTuple

from wetwell.declared.alarms import describe
from wetwell_sim.language import alarm_title, reason_text, tr
from wetwell_sim.result import Event, Result

# The plant times a run and the controller times its log; a contactor or a debounce lies between.
SAME_MOMENT_S = 3.0


class Wording(NamedTuple):
    topic: str
    """`pumps`, `alarms` or `other`."""
    what: str
    why: str


class ExplainedRun(NamedTuple):
    start_s: float
    stop_s: float
    why_started: str
    why_stopped: str


def word_event(name: str, pump: int | None, detail: str) -> Wording:
    match name:
        case "start":
            return Wording("pumps", tr("Pump {number} started", number=pump), reason_text(detail))
        case "stop":
            return Wording("pumps", tr("Pump {number} stopped", number=pump), reason_text(detail))
        case "interval_override":
            what = tr("Pump {number} interval override", number=pump)
            return Wording("pumps", what, tr("high water could not wait for the motor to rest"))
        case "alarm":
            _, _, cause, _ = describe(detail)
            return Wording("alarms", tr("Alarm: {alarm}", alarm=alarm_title(detail)), tr(cause))
        case "clear":
            return Wording("alarms", tr("Cleared: {alarm}", alarm=alarm_title(detail)), "")
        case "float_named":
            why = tr("the {name} float disagrees with the others", name=tr(detail))
            return Wording("alarms", tr("Faulty float found"), why)
        case "boot":
            return Wording("other", tr("Controller booted"), detail)
        case "reset":
            return Wording("other", tr("Reset"), detail)
        case "silence":
            return Wording("other", tr("Buzzer silenced"), detail)
    what = name if pump is None else tr("Pump {number}: {event}", number=pump, event=name)
    return Wording("other", what, detail)


def explain_runs(result: Result, number: int) -> list[ExplainedRun]:
    starts = [event for event in result.events if event.pump == number and event.name == "start"]
    stops = [event for event in result.events if event.pump == number and event.name == "stop"]
    explained = []
    for start_s, stop_s in result.pumps[number - 1].runs:
        why_started = _reason_near(starts, start_s) or tr("not by a command at that moment")
        why_stopped = _reason_near(stops, stop_s) or (
            tr("still running at the end")
            if stop_s >= result.duration_s
            else tr("not by a command, as in a power cut or a reboot")
        )
        explained.append(ExplainedRun(start_s, stop_s, why_started, why_stopped))
    return explained


def _reason_near(events: list[Event], time_s: float) -> str | None:
    after = bisect_left(events, time_s, key=lambda event: event.time_s)
    neighbours = events[max(after - 1, 0) : after + 1]
    nearest = min(neighbours, key=lambda event: abs(event.time_s - time_s), default=None)
    if nearest is None or abs(nearest.time_s - time_s) > SAME_MOMENT_S:
        return None
    return reason_text(nearest.detail or "")
