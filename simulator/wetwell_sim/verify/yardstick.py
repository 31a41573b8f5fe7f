"""The plain relay panel, on the same plant with the same faults."""

from dataclasses import replace

from wetwell_sim.result import Result
from wetwell_sim.run import simulate
from wetwell_sim.verify.case import Case
from wetwell_sim.verify.rhythm import level_mm, rhythm_of
from wetwell_station.station import Station

REACTION_S = 10
"""A float is debounced for 2 s, a changeover leaves 2 s and a second motor waits 5 s."""


def relay_result(case: Case, station: Station) -> Result:
    plan = replace(relay_case(case, station).plan(station), runtime="relay")
    return simulate(plan, history=True)


def relay_case(case: Case, station: Station) -> Case:
    """Its cycles drift from ours, so its faults move to the same point of its own cycle.

    That is the point of the first fault, or of a sensor that freezes: by the moment at which it
    does, that holds a relay panel's pump on for ever or off for ever.
    """
    at_s = next((f.onset_s for f in case.faults if f.text == "sensor.frozen"), case.onset_s)
    if not at_s:
        return case
    ours, theirs = (rhythm_of(station, case.flow, name).cycles for name in ("cpython", "relay"))
    run_on_s = station["pumps.scum_run_on_s"]  # which comes after the stop level
    ours = [c._replace(empty_s=c.empty_s - run_on_s, stop_s=c.stop_s - run_on_s) for c in ours]
    for our, their in zip(ours, theirs, strict=False):
        for (since_s, until_s), (from_s, to_s) in zip(our.halves, their.halves, strict=True):
            if since_s <= at_s < until_s:
                same_s = from_s + (to_s - from_s) * (at_s - since_s) / (until_s - since_s)
                return _later(case, max(round(same_s - at_s), -case.onset_s))
    return case


def _later(case: Case, by_s: int) -> Case:
    first, *rest = (
        fault._replace(onset_s=fault.onset_s + by_s, end_s=fault.end_s and fault.end_s + by_s)
        for fault in case.faults
    )
    moved = replace(case, onset_s=first.onset_s, end_s=first.end_s, second=next(iter(rest), None))
    return replace(moved, duration_s=case.duration_s + by_s)


def tolerance_m3(case: Case, result: Result, relay: Result) -> float:
    """What flows in while we react, and the relay panel's head start.

    The two wells are seldom at one level when a fault strikes, and the emptier has more room. That
    counts only up to high water: a well that we had let rise further is our own doing.
    """
    station, head_start_mm = result.station, 0.0
    shift_s = relay.duration_s - result.duration_s
    for fault in case.faults if result.history else ():
        ours_mm = min(level_mm(result, fault.onset_s), station["levels.high_mm"])
        head_start_mm = max(head_start_mm, ours_mm - level_mm(relay, fault.onset_s + shift_s))
    return case.flow * REACTION_S / 60 + head_start_mm / 1000 * station.area_m2
