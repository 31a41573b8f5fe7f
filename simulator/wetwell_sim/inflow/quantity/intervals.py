"""Figures that each stand for an interval, stamped at its start or its end."""

import re
from itertools import pairwise

from wetwell_sim.inflow.layout import Layout
from wetwell_sim.inflow.mending import Reading, Series, held, spacing_of
from wetwell_sim.inflow.table import Table
from wetwell_sim.inflow.timeline import Timeline
from wetwell_station.errors import InputError
from wetwell_station.files.durations import format_duration

STAMPS = ("start", "end")

_STAMP_WORDS = {
    "start": re.compile(r"(?<![a-z])(?:start|begin|from)|開始", re.IGNORECASE),
    "end": re.compile(r"(?<![a-z])end|終了", re.IGNORECASE),
}


def infer_stamp(table: Table, layout: Layout, timeline: Timeline, notes: list[str]) -> str:
    """With even rows a wrong stamp only shifts the clock. With uneven ones it changes the flows."""
    named = [stamp for stamp, word in _STAMP_WORDS.items() if word.search(layout.time.heading)]
    spacing = spacing_of(timeline)
    if len(named) != 1 and not spacing.regular:
        raise InputError(
            f"{table.source}: the rows are unevenly spaced, so the flows depend on whether a time "
            "starts or ends its volume's interval. Give --inflow-stamp start or --inflow-stamp end."
        )
    stamp = named[0] if len(named) == 1 else "end" if timeline.has_hour_24 else "start"
    other = "start" if stamp == "end" else "end"
    notes.append(
        f"Took each time as the {stamp} of its interval, usually "
        f"{format_duration(spacing.usual_s)}. If it is the {other}, give --inflow-stamp {other}."
    )
    return stamp


def over_intervals(
    table: Table,
    timeline: Timeline,
    readings: list[Reading],
    stamp: str,
    volumes: bool,
    notes: list[str],
) -> Series:
    """Volumes become volumes a minute. Beside a gap, a figure covers one usual step."""
    spacing = spacing_of(timeline)
    lengths = {
        (later if stamp == "end" else earlier): later - earlier
        for earlier, later in pairwise(sorted(set(timeline.seconds)))
        if not spacing.is_gap(later - earlier)
    }
    rates = []
    length_s = spacing.usual_s
    for second, figure, row in readings:
        length_s = lengths.get(second, spacing.usual_s)
        begins = second - length_s if stamp == "end" else second
        rates.append(Reading(begins, figure * 60 / length_s if volumes else figure, row))
    return held(table, timeline, rates, notes, last_s=length_s)
