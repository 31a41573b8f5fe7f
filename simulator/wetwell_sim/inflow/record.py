"""A measured inflow record, read as offices save it."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from wetwell_sim.inflow.dates import ORDERS, Clock, parse_clock, parse_date, split_stamp
from wetwell_sim.inflow.figures import DECIMALS, read_figures, split_figure
from wetwell_sim.inflow.layout import Layout, find_layout
from wetwell_sim.inflow.mending import Series, mend, tally
from wetwell_sim.inflow.profile import Inflow
from wetwell_sim.inflow.table import Row, Table, plain, read_table
from wetwell_sim.inflow.timeline import Timeline, read_timeline, since_epoch
from wetwell_sim.inflow.units import FlowUnit, find_flow_unit, parse_flow_unit
from wetwell_station.errors import InputError, suggest
from wetwell_station.files.durations import format_duration, parse_duration

# A title may also quote a pump's rating, so its unit counts only if labelled or in brackets.
_UNIT_IN_TITLE = re.compile(r"(?:\bunits?\b|単位|[(\[])\W*([^\d\s][^)\]]*)", re.IGNORECASE)


@dataclass(frozen=True)
class RecordOptions:
    """The --inflow-* options. What is left as None is worked out from the file."""

    unit: str | None = None
    mean: float | None = None
    """Scales the whole record to this mean, in m3/min."""
    column: str | None = None
    """A heading, part of one, or a number counted from 1."""
    dates: str | None = None
    decimal: str | None = None
    start: str | None = None
    """A date, or a duration into the record, that becomes second 0."""


def read_record(path: Path, options: RecordOptions) -> Inflow:
    _check(options)
    table = read_table(path)
    layout = find_layout(table, options.column)
    timeline = read_timeline(table, layout, options.dates, options.decimal)
    flows = read_figures(table, timeline.rows, layout.flow.index, options.decimal)
    if all(flow is None for flow in flows):
        raise InputError(f"{path}: {layout.flow} holds no flows. Check --inflow-column.")

    notes = list(table.notes)
    timed = {row.line for row in timeline.rows}
    if untimed := [row for row in layout.body if row.line not in timed]:
        notes.append(f"Passed over {tally(untimed, 'row')} with no time.")
    series = mend(table, timeline, flows, notes)
    scale, how = _scale(table, layout, timeline.rows, series, options, notes)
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
    ):
        if value is not None and value not in known:
            raise InputError(f"{name}: {value!r} is not known. {suggest(value, known)}")
    if options.mean is not None and not 0 < options.mean < math.inf:
        raise InputError(f"--inflow-mean: {options.mean:g} is not a flow above 0 m3/min.")
    if options.unit is not None:
        parse_flow_unit(options.unit)


def _scale(
    table: Table,
    layout: Layout,
    rows: list[Row],
    series: Series,
    options: RecordOptions,
    notes: list[str],
) -> tuple[float, str]:
    """The factor from the file's figures to m3/min, and how to describe it."""
    unit = _stated_unit(table, layout, rows)
    if options.mean is not None:
        if series.mean < 1e-12:
            raise InputError(f"{table.source}: every flow is zero, so --inflow-mean cannot apply.")
        return options.mean / series.mean, f"scaled to a mean of {options.mean:g} m3/min"
    if options.unit is not None:
        stated, unit = unit, parse_flow_unit(options.unit)
        if stated not in (None, unit):
            notes.append(f"Read the flows as {unit.name}, though the file gives another unit.")
    if unit is None:
        raise InputError(
            f"{table.source}: {layout.flow} has no known unit of flow. Give --inflow-unit, such as "
            "m3/h or L/s, or --inflow-mean to scale the record to a mean in m3/min."
        )
    return unit.m3_min, f"read as {unit.name}, mean {series.mean * unit.m3_min:.3g} m3/min"


def _stated_unit(table: Table, layout: Layout, rows: list[Row]) -> FlowUnit | None:
    """From the heading or beside the figures, which must agree, or else from a title."""
    unit = find_flow_unit(layout.flow.heading)
    for row in rows:
        figure = split_figure(row.cell(layout.flow.index))
        if figure and figure[1]:
            beside = parse_flow_unit(figure[1])
            if unit and beside != unit:
                raise table.error(
                    row, f"this flow is in {beside.name}, not {unit.name}. Use one unit throughout."
                )
            unit = beside
    if unit:
        return unit
    phrases = _UNIT_IN_TITLE.findall("\n".join(" ".join(row.cells) for row in layout.titles))
    units = {find_flow_unit(phrase) for phrase in phrases} - {None}
    return units.pop() if len(units) == 1 else None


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
