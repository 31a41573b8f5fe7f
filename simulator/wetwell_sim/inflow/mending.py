"""Makes an unbroken run of steps from a record's readings, and says what it mended."""

import math
import re
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean, median_low
from typing import NamedTuple

from wetwell_sim.inflow.profile import Step
from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.timeline import Timeline
from wetwell_station.errors import InputError
from wetwell_station.files.durations import MAX_S, MAX_YEARS, format_duration

MAX_STEPS = 2_000_000

_GAP_STEPS = 1.5  # a logger's jitter stays below this, and one missed row is above it
_SLOPE_STEP_S = 60
_STEPS_IN_A_SLOPE = 60
_OVERFLOWED = 1e12
_NO_READING = re.compile(r"-9{2,}(\.9+|\.0)")  # loggers write -99, -999.9, -9999 and so on


class Reading(NamedTuple):
    second: float
    flow: float
    row: Row


@dataclass(frozen=True)
class Series:
    first_s: float
    """The time of the first reading, on the timeline."""
    steps: list[Step]
    """Counted from the first reading, and in the file's own unit."""

    @property
    def length_s(self) -> float:
        return self.steps[-1][0]

    @property
    def mean(self) -> float:
        spans = pairwise([(0.0, 0.0), *self.steps])
        return sum((until - since) * flow for (since, _), (until, flow) in spans) / self.length_s


class Spacing(NamedTuple):
    usual_s: float
    regular: bool

    def is_gap(self, interval_s: float) -> bool:
        return self.regular and interval_s > _GAP_STEPS * self.usual_s


def mend(table: Table, timeline: Timeline, flows: list[float | None], notes: list[str]) -> Series:
    """Adds a sentence to `notes` for each kind of repair."""
    return held(table, timeline, clean(table, timeline, flows, notes), notes)


def clean(
    table: Table, timeline: Timeline, flows: list[float | None], notes: list[str]
) -> list[Reading]:
    """Two readings or more, in order, and one for each time."""
    readings = _usable(table, timeline, flows, notes)
    readings = _without_repeats(table, _in_order(readings, notes), notes)
    if len(readings) < 2:
        raise InputError(
            f"{table.source} needs flows at two different times at least. "
            "For a steady inflow, use --flow."
        )
    return readings


def spacing_of(timeline: Timeline) -> Spacing:
    # Blank rows count here: they show the logger's step even when many readings are missing.
    intervals = [later - earlier for earlier, later in pairwise(sorted(set(timeline.seconds)))]
    usual = median_low(intervals)
    near = sum(abs(each - usual) <= usual / 4 for each in intervals)
    return Spacing(usual, regular=2 * near >= len(intervals))


def check_length(table: Table, readings: list[Reading], length_s: float, steps: float = 0) -> None:
    if length_s > MAX_S or steps > MAX_STEPS:
        before, after = _widest(readings)
        raise table.error(
            after.row,
            f"the time jumps by {format_duration(after.second - before.second)}, and the record is "
            f"over the limit of {MAX_YEARS} years or {MAX_STEPS:,} steps. "
            "Correct the time, or split the file.",
        )


def sloped(table: Table, readings: list[Reading], notes: list[str]) -> Series:
    """Straight lines between the readings, in short steps that carry the same volume."""
    origin = readings[0].second
    check_length(table, readings, readings[-1].second - origin)
    most = min(_STEPS_IN_A_SLOPE, MAX_STEPS // len(readings))
    steps: list[Step] = []
    for before, after in pairwise(readings):
        interval, rise = after.second - before.second, after.flow - before.flow
        count = min(math.ceil(interval / _SLOPE_STEP_S), most) if rise else 1
        steps += [
            (until, flow + rise / count / 2)
            for until, flow in _bridge(before, after, count, origin)
        ]
    notes.append("Joined the points with straight lines, as SWMM does, and ended at the last.")
    return Series(origin, steps)


def tally(rows: list[Row], noun: str) -> str:
    if len(rows) == 1:
        return f"1 {noun} (line {rows[0].line})"
    return f"{len(rows):,} {noun}s (the first on line {min(row.line for row in rows)})"


def _usable(
    table: Table, timeline: Timeline, flows: list[float | None], notes: list[str]
) -> list[Reading]:
    readings, blank, negative = [], [], []
    for row, second, flow in zip(timeline.rows, timeline.seconds, flows, strict=True):
        if (
            flow is None
            or abs(flow) > _OVERFLOWED
            or (flow < 0 and _NO_READING.fullmatch(str(flow)))
        ):
            blank.append(row)
            continue
        if flow < 0:
            negative.append(row)
        readings.append(Reading(second, max(0.0, flow), row))
    if 2 * len(negative) > len(readings):
        raise table.error(
            negative[0], "most flows are negative. Reverse their sign, or check --inflow-column."
        )
    if blank:
        notes.append(f"Left out {tally(blank, 'row')} with a blank or invalid flow.")
    if negative:
        notes.append(f"Took {tally(negative, 'negative flow')} as zero.")
    return readings


def _in_order(readings: list[Reading], notes: list[str]) -> list[Reading]:
    early = [this.row for last, this in pairwise(readings) if this.second < last.second]
    if early and all(this.second <= last.second for last, this in pairwise(readings)):
        notes.append("Reversed the rows, which run from newest to oldest.")
    elif early:
        notes.append(f"Sorted by time, with {tally(early, 'row')} out of order.")
    return sorted(readings, key=lambda reading: reading.second)


def _without_repeats(table: Table, readings: list[Reading], notes: list[str]) -> list[Reading]:
    merged, copies, clashes = [], [], []
    for _, group in groupby(readings, key=lambda reading: reading.second):
        first, *rest = group
        if any(reading.flow != first.flow for reading in rest):
            clashes += [reading.row for reading in rest]
            first = first._replace(flow=fmean(reading.flow for reading in [first, *rest]))
        else:
            copies += [reading.row for reading in rest]
        merged.append(first)
    # A few come from clocks going back. Many mean that the times do not identify the rows.
    if len(clashes) > max(2, len(readings) / 4):
        raise table.error(
            clashes[0],
            f"this row and {len(clashes) - 1:,} more repeat a time with another flow. "
            "Give each row its full date and time, and keep one station to a file.",
        )
    if copies:
        notes.append(f"Dropped {tally(copies, 'repeated row')}.")
    if clashes:
        notes.append(f"Averaged the differing flows at {tally(clashes, 'repeated time')}.")
    return merged


def _widest(readings: list[Reading]) -> tuple[Reading, Reading]:
    return max(pairwise(readings), key=lambda pair: pair[1].second - pair[0].second)


def held(
    table: Table,
    timeline: Timeline,
    readings: list[Reading],
    notes: list[str],
    last_s: float | None = None,
) -> Series:
    """Each reading holds until the next, and the last for `last_s` or one usual step."""
    usual, regular = spacing = spacing_of(timeline)
    before, after = _widest(readings)
    longest = after.second - before.second
    origin = readings[0].second
    length = readings[-1].second - origin + (last_s or usual)
    check_length(table, readings, length, length / usual if regular else 0)

    steps: list[Step] = []
    gaps = []
    for this, following in pairwise(readings):
        interval = following.second - this.second
        if spacing.is_gap(interval):
            gaps.append(interval - usual)
            steps += _bridge(this, following, round(interval / usual), origin)
        else:
            steps.append((following.second - origin, this.flow))
    steps.append((length, readings[-1].flow))

    if gaps:
        notes.append(
            f"Bridged {len(gaps):,} gap{'s' * (len(gaps) > 1)} by interpolation, "
            f"{format_duration(sum(gaps))} in all. The longest is {format_duration(max(gaps))}, "
            f"after {timeline.label(before.second)} (line {before.row.line})."
        )
    if not regular:
        notes.append(
            "The rows are unevenly spaced, so each holds until the next: at most for "
            f"{format_duration(longest)} (line {before.row.line})."
        )
    return Series(origin, steps)


def _bridge(before: Reading, after: Reading, count: int, origin: float) -> list[Step]:
    """The steps that the missing rows would have made, had the flow changed in a straight line."""
    interval, rise = after.second - before.second, after.flow - before.flow
    return [
        (before.second - origin + interval * (step + 1) / count, before.flow + rise * step / count)
        for step in range(count)
    ]
