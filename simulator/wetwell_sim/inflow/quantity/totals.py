"""A meter's running total as flows, through rollovers, resets and stray readings."""

import math
from bisect import bisect
from itertools import pairwise
from statistics import fmean

from wetwell_sim.inflow.mending import Reading, Series, check_length, spacing_of, tally
from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.timeline import Timeline

# Dials of three digits and more, and 16- and 32-bit registers.
_CAPACITIES = sorted([*(10**digits for digits in range(3, 14)), 2**16, 2**32])
_ROLLOVER_MARGIN = 3  # times the highest flow elsewhere in the record
_JUMP = 100  # times the flow that a tenth of the wet intervals exceed: beyond any storm
_CREEP = 0.01  # of the reading: backflow takes a little off, and a reset nearly all


def from_totals(
    table: Table, timeline: Timeline, readings: list[Reading], notes: list[str]
) -> Series:
    """In the meter's unit a minute, from the first reading to the last."""
    check_length(table, readings, readings[-1].second - readings[0].second)
    falls = [after.row for before, after in pairwise(readings) if after.flow < before.flow]
    rises = sum(after.flow > before.flow for before, after in pairwise(readings))
    if len(falls) > max(1, rises / 2) or (falls and not rises):
        raise table.error(
            falls[0],
            f"the figure falls here and {len(falls) - 1:,} more times, too often for a running "
            "total. Check --inflow-column, or give --inflow-kind volume.",
        )
    readings = _without_strays(readings, notes)
    pairs = list(pairwise(readings))
    if not pairs:
        raise table.error(falls[0], "the total never passes its first reading. Check the column.")
    flows = _flows(pairs, notes)
    spacing = spacing_of(timeline)
    if gaps := [b.row for a, b in pairs if spacing.is_gap(b.second - a.second)]:
        notes.append(f"Spread the metered volume evenly over {tally(gaps, 'gap')}.")
    origin = readings[0].second
    ends = (after.second - origin for _, after in pairs)
    return Series(origin, list(zip(ends, flows, strict=True)))


def _flow(before: Reading, after: Reading, capacity: int = 0) -> float:
    return (after.flow + capacity - before.flow) * 60 / (after.second - before.second)


def _without_strays(readings: list[Reading], notes: list[str]) -> list[Reading]:
    """Leaves out readings after which the count carries on from where it was."""
    largest_rise = max(after.flow - before.flow for before, after in pairwise(readings))
    # For each reading, the next figure that differs from it.
    following = [math.nan] * len(readings)
    for index in reversed(range(len(readings) - 1)):
        figure = readings[index + 1].flow
        following[index] = following[index + 1] if figure == readings[index].flow else figure
    kept, strays = [readings[0]], []
    for reading, then in zip(readings[1:], following[1:], strict=True):
        last = kept[-1].flow
        fall = last - reading.flow
        dropout = 0 <= then - last < fall
        spike = 0 <= then - last < reading.flow - then
        creep = 0 < fall <= min(_CREEP * last, largest_rise)
        if dropout or spike or creep:
            strays.append(reading.row)
        else:
            kept.append(reading)
    if strays:
        notes.append(f"Left out {tally(strays, 'stray reading')} of the meter.")
    return kept


def _flows(pairs: list[tuple[Reading, Reading]], notes: list[str]) -> list[float]:
    flows = [_flow(*pair) for pair in pairs]
    wet = sorted(flow for flow in flows if flow > 0) or [0.0]
    ceiling = _JUMP * wet[(len(wet) - 1) * 9 // 10]
    known = {index: flow for index, flow in enumerate(flows) if 0 <= flow <= ceiling}
    highest = max(known.values(), default=0.0)
    sound = list(known)
    rollovers: dict[int, list[Row]] = {}
    breaks = []
    for index, (before, after) in enumerate(pairs):
        if index in known:
            continue
        capacity = _CAPACITIES[bisect(_CAPACITIES, before.flow)]
        wrapped = _flow(before, after, capacity)
        if flows[index] < 0 and wrapped <= _ROLLOVER_MARGIN * highest:
            flows[index] = wrapped
            rollovers.setdefault(capacity, []).append(after.row)
        else:
            place = bisect(sound, index)
            beside = sound[max(0, place - 1) : place + 1]
            flows[index] = fmean([known[each] for each in beside] or [0.0])
            breaks.append(after.row)
    for capacity, rows in rollovers.items():
        times = f", {len(rows):,} times in all" if len(rows) > 1 else ""
        notes.append(
            f"Took the meter to have rolled over at {capacity:,} (line {rows[0].line}){times}."
        )
    if breaks:
        notes.append(
            f"Took the meter to have been replaced or reset at {tally(breaks, 'jump')}, "
            "and gave that interval the mean flow of its neighbours."
        )
    return flows
