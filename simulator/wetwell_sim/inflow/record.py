"""A measured inflow record, read as offices save it."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from wetwell_sim.inflow.dates import ORDERS, Clock, parse_clock, parse_date, split_stamp
from wetwell_sim.inflow.figures import DECIMALS, read_figures
from wetwell_sim.inflow.layout import Layout, find_layout
from wetwell_sim.inflow.mending import Reading, Series, clean, held, sloped, tally
from wetwell_sim.inflow.profile import Inflow
from wetwell_sim.inflow.quantity.intervals import STAMPS, infer_stamp, over_intervals
from wetwell_sim.inflow.quantity.meaning import (
    KINDS,
    check_gallon,
    check_kind,
    infer_kind,
    stated_unit,
)
from wetwell_sim.inflow.quantity.totals import from_totals
from wetwell_sim.inflow.reshaping.split_dates import join_dates
from wetwell_sim.inflow.reshaping.swmm import read_swmm
from wetwell_sim.inflow.table import Table, plain, read_table
from wetwell_sim.inflow.timeline import Timeline, read_timeline, since_epoch
from wetwell_sim.inflow.units import FlowUnit, Unit, parse_unit
from wetwell_station.errors import InputError, suggest
from wetwell_station.files.durations import format_duration, parse_duration

_READ_AS = {"rate": "{}", "volume": "{} in each interval", "total": "a running total in {}"}


@dataclass(frozen=True)
class RecordOptions:
    """The --inflow-* options. What is left as None is worked out from the file."""

    unit: str | None = None
    mean: float | None = None
    """Scales the whole record to this mean, in m3/min."""
    column: str | None = None
    """A heading, part of one, or a number counted from 1. In a SWMM model, the series."""
    dates: str | None = None
    decimal: str | None = None
    start: str | None = None
    """A date, or a duration into the record, that becomes second 0."""
    kind: str | None = None
    """Whether a figure is a rate, the volume of one interval or a meter's running total."""
    stamp: str | None = None
    """Whether a row's time is the start or the end of its interval."""


def read_record(path: Path, options: RecordOptions) -> Inflow:
    _check(options)
    table = join_dates(read_table(path, partial(read_swmm, wanted=options.column)))
    layout = find_layout(table, table.flow_column or options.column)
    timeline = read_timeline(table, layout, options.dates, options.decimal)
    flows = read_figures(table, timeline.rows, layout.flow.index, options.decimal)
    if all(flow is None for flow in flows):
        raise InputError(f"{path}: {layout.flow} holds no flows. Check --inflow-column.")

    notes = [*table.notes, *timeline.notes]
    timed = {row.line for row in timeline.rows}
    if untimed := [row for row in layout.body if row.line not in timed]:
        notes.append(f"Passed over {tally(untimed, 'row')} with no time.")
    readings = clean(table, timeline, flows, notes)
    unit = _unit(table, layout, timeline, options, notes)
    scaled = options.mean is not None
    kind = options.kind or infer_kind(table, layout, unit, readings, scaled, notes)
    if not scaled:
        check_kind(table.source, kind, unit)
    if isinstance(unit, FlowUnit) and unit.per_interval and kind == "volume":
        kind = "rate"  # the unit already gives the interval
    series = _series(table, layout, timeline, readings, kind, unit, options, notes)
    scale, how = _scale(table, layout, series, kind, unit, options.mean, notes)
    start_s = _start_s(options.start, options.dates, timeline, series) if options.start else 0.0

    steps = [(until - start_s, flow * scale) for until, flow in series.steps if until > start_s]
    name = f"{path.name}, {layout.flow.heading}" if layout.flow.heading else path.name
    since = f", from {timeline.label(series.first_s + start_s)}" if start_s else ""
    return Inflow(
        description=f"{name}, {how}{since}",
        steps=lambda: iter(steps),
        length_s=series.length_s - start_s,
        starts_at=timeline.moment(series.first_s + start_s),
        notes=tuple(notes),
    )


def _check(options: RecordOptions) -> None:
    for name, value, known in (
        ("--inflow-dates", options.dates, ORDERS),
        ("--inflow-decimal", options.decimal, DECIMALS),
        ("--inflow-kind", options.kind, KINDS),
        ("--inflow-stamp", options.stamp, STAMPS),
    ):
        if value is not None and value not in known:
            raise InputError(f"{name}: {value!r} is not known. {suggest(value, known)}")
    if options.mean is not None and not 0 < options.mean < math.inf:
        raise InputError(f"--inflow-mean: {options.mean:g} is not a flow above 0 m3/min.")
    if options.unit is not None:
        parse_unit(options.unit)


def _unit(
    table: Table, layout: Layout, timeline: Timeline, options: RecordOptions, notes: list[str]
) -> Unit | None:
    if options.unit is None:
        return stated_unit(table, layout, timeline.rows, notes)
    stated = stated_unit(table, layout, timeline.rows, notes=[])
    unit = parse_unit(options.unit)
    if stated and not stated.gallon and stated.name != unit.name and options.mean is None:
        notes.append(f"Read the flows as {unit.name}, though the file gives another unit.")
    return unit


def _series(
    table: Table,
    layout: Layout,
    timeline: Timeline,
    readings: list[Reading],
    kind: str,
    unit: Unit | None,
    options: RecordOptions,
    notes: list[str],
) -> Series:
    """Rates stay in the file's unit. Volumes and totals become that unit a minute."""
    stamp = options.stamp
    if kind == "total":
        if stamp:
            raise InputError("--inflow-stamp: a running total is read at an instant. Leave it out.")
        return from_totals(table, timeline, readings, notes)
    per_interval = isinstance(unit, FlowUnit) and unit.per_interval and options.mean is None
    if not stamp and (kind == "volume" or per_interval):
        stamp = infer_stamp(table, layout, timeline, notes)
    if stamp:
        return over_intervals(table, timeline, readings, stamp, kind == "volume", notes)
    return sloped(table, readings, notes) if table.swmm else held(table, timeline, readings, notes)


def _scale(
    table: Table,
    layout: Layout,
    series: Series,
    kind: str,
    unit: Unit | None,
    mean: float | None,
    notes: list[str],
) -> tuple[float, str]:
    """The factor from the series to m3/min, and how to describe it."""
    if mean is not None:
        if series.mean < 1e-12:
            raise InputError(f"{table.source}: every flow is zero, so --inflow-mean cannot apply.")
        return mean / series.mean, f"scaled to a mean of {mean:g} m3/min"
    if unit is None:
        examples = "m3/h or L/s, or m3 for volumes" if kind == "rate" else "m3 or L"
        raise InputError(
            f"{table.source}: {layout.flow} has no known unit of flow. Give --inflow-unit, such as "
            f"{examples}, or --inflow-mean to scale the record to a mean in m3/min."
        )
    check_gallon(table.source, unit, notes)
    scale = unit.m3_min if isinstance(unit, FlowUnit) else unit.m3
    read_as = _READ_AS[kind].format(unit.name)
    return scale, f"read as {read_as}, mean {series.mean * scale:.3g} m3/min"


def _start_s(start: str, order: str | None, timeline: Timeline, series: Series) -> float:
    if stamp := split_stamp(plain(start)):
        if not timeline.dated:
            raise InputError("--inflow-start: the record has no dates. Give a duration, like 6h.")
        start_s = _date_s(*stamp, order) - series.first_s
    else:
        start_s = parse_duration(start, "--inflow-start (a date like 2025-04-01, or a duration)")
    if not 0 <= start_s < series.length_s:
        raise InputError(
            f"--inflow-start: {start} is outside the record, which runs for "
            f"{format_duration(series.length_s)} from {timeline.label(series.first_s)} "
            f"to {timeline.label(series.first_s + series.length_s)}."
        )
    return start_s


def _date_s(day: str, time: str, order: str | None) -> float:
    days = {each for order in ([order] if order else ORDERS) if (each := parse_date(day, order))}
    clock = parse_clock(time) if time else Clock(0)
    if len(days) != 1 or clock is None or clock.offset_s is not None:
        raise InputError(
            f"--inflow-start: cannot tell when {f'{day} {time}'.strip()!r} is. "
            "Write it like 2025-04-01 or '2025-04-01 09:00', on the record's own clock."
        )
    return since_epoch(days.pop(), clock)
