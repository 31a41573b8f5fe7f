"""Finds the record inside a table: its headings, its time columns and its flow column."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

from wetwell_sim.inflow.dates import parse_clock, split_stamp
from wetwell_sim.inflow.figures import is_blank, split_figure
from wetwell_sim.inflow.table import Row, Table, plain
from wetwell_sim.inflow.units import as_unit, elapsed_unit_s, find_flow_unit, find_unit
from wetwell_station.errors import InputError

_SAMPLE_ROWS = 200
_TIME_WORD = re.compile(r"time|date|日時|日付|時刻|年月日", re.IGNORECASE)
_FLOW_WORD = re.compile(r"flow|discharge|^q\b|流量|流入|水量", re.IGNORECASE)
_INFLOW_WORD = re.compile(r"inflow|influent|流入", re.IGNORECASE)
_AMOUNT_WORD = re.compile(r"volume|total|meter|積算|累計", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(r"level|depth|rain|temp|水位|雨量|温", re.IGNORECASE)


class Kind(Enum):
    DATE = auto()  # with or without a time of day
    CLOCK = auto()
    NUMBER = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Column:
    index: int
    kind: Kind
    heading: str

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({self.heading})" if self.heading else "")


@dataclass(frozen=True)
class Layout:
    titles: list[Row]
    body: list[Row]
    """Everything below the headings, footers included."""
    time: Column
    time_of_day: Column | None
    """Present when the dates have a column to themselves."""
    flow: Column


def find_layout(table: Table, flow_column: str | None) -> Layout:
    kinds = _column_kinds(table)
    top = _first_body_row(table.rows, kinds)
    titles, headings = _split_headings(table.rows[:top])
    body = table.rows[top:]
    width = max(len(row.cells) for row in [*headings, body[0]])
    columns = [
        Column(index, kinds.get(index, Kind.OTHER), _heading(headings, index))
        for index in range(max(width, max(kinds) + 1))
    ]
    time = _time_column(table, columns)
    time_of_day = _time_of_day_column(time, columns, body)
    others = [column for column in columns if column not in (time, time_of_day)]
    flow = _named(table, others, flow_column) if flow_column else _flow_column(table, others)
    if headings and table.separator == ",":
        _check_unsplit(table, body, flow, max(len(row.cells) for row in headings))
    return Layout(titles, body, time, time_of_day, flow)


def _kind(cell: str) -> Kind:
    if split_stamp(cell):
        return Kind.DATE
    if parse_clock(cell):
        return Kind.CLOCK
    return Kind.NUMBER if split_figure(cell) else Kind.OTHER


def _column_kinds(table: Table) -> dict[int, Kind]:
    """What most cells of each column hold, so that titles and footers cannot mislead."""
    votes: dict[int, Counter[Kind]] = {}
    rows = [row for row in table.rows if len(row.cells) >= 2]
    for row in rows[:_SAMPLE_ROWS] + rows[_SAMPLE_ROWS :: len(rows) // _SAMPLE_ROWS + 1]:
        kinds = {index: _kind(cell) for index, cell in enumerate(row.cells) if not is_blank(cell)}
        kinds = {index: kind for index, kind in kinds.items() if kind is not Kind.OTHER}
        if len(kinds) >= 2 and Kind.NUMBER in kinds.values():
            for index, kind in kinds.items():
                votes.setdefault(index, Counter())[kind] += 1
    if not votes:
        example = next((row for row in table.rows if not is_blank(row.cells[0][:1])), None)
        message = (
            "found no row with both a time and a flow. Rows should look like "
            "2025-04-01 09:00,12.5 with a comma, semicolon or tab between the cells."
        )
        if example:
            raise table.error(example, f"{' | '.join(example.cells)[:60]!r}: {message}")
        raise InputError(f"{table.source}: {message}")
    return {index: count.most_common(1)[0][0] for index, count in votes.items()}


def _first_body_row(rows: list[Row], kinds: dict[int, Kind]) -> int:
    def fitting(row: Row) -> list[Kind]:
        return [kind for index, kind in kinds.items() if _kind(row.cell(index)) is kind]

    full = (
        top for top, row in enumerate(rows) if len(fit := fitting(row)) >= 2 and Kind.NUMBER in fit
    )
    top = next(full, 0)
    # Rows just above that fit in part are readings with a cell missing or mistyped.
    while top and _has_figures(rows[top - 1]) and fitting(rows[top - 1]):
        top -= 1
    return top


def _has_figures(row: Row) -> bool:
    """A unit such as 1000 m3/d is not one."""
    return any(cell[:1].isdigit() and not as_unit(cell) for cell in row.cells)


def _split_headings(above: list[Row]) -> tuple[list[Row], list[Row]]:
    """Titles, and then the row of names with the row of units below it, if there is one."""
    if len(above) >= 2 and _are_names_and_units(above[-2].cells, above[-1].cells):
        return above[:-2], above[-2:]
    if above and len(above[-1].cells) >= 2:
        return above[:-1], above[-1:]
    return above, []


def _are_names_and_units(upper: list[str], lower: list[str]) -> bool:
    def telling_names(cells: list[str]) -> int:
        return sum(bool(_TIME_WORD.search(cell) or _FLOW_WORD.search(cell)) for cell in cells)

    if len(upper) < 2 or any(cell[:1].isdigit() for cell in upper):
        return False
    if any(as_unit(cell) or as_unit(cell.strip("()[]")) for cell in lower):
        return telling_names(upper) >= telling_names(lower)
    amounts = any(map(_AMOUNT_WORD.search, upper))
    return telling_names(upper) + amounts >= 2 and not telling_names(lower)


def _heading(headings: list[Row], index: int) -> str:
    return " ".join(word for row in headings for word in row.cell(index).split()).lstrip("# ")


def _time_column(table: Table, columns: list[Column]) -> Column:
    numbers = [column for column in columns if column.kind is Kind.NUMBER]
    choices = (
        [column for column in columns if column.kind is Kind.DATE]
        or [column for column in columns if column.kind is Kind.CLOCK]
        or [column for column in numbers if elapsed_unit_s(column.heading)]
        or [column for column in numbers if _TIME_WORD.search(column.heading)]
    )
    if not choices:
        raise InputError(
            f"{table.source}: found no column of times. Write dates like 2025-04-01 09:00, "
            "or head a column of elapsed time with time_s, time_min or time_h."
        )
    return choices[0]


def _time_of_day_column(time: Column, columns: list[Column], body: list[Row]) -> Column | None:
    if time.kind is not Kind.DATE:
        return None
    for row in body[:_SAMPLE_ROWS]:
        stamp = split_stamp(row.cell(time.index))
        if stamp and (clock := parse_clock(stamp[1])) and clock.seconds:
            return None
    clocks = [column for column in columns if column.kind is Kind.CLOCK]
    hours = [
        column
        for column in columns
        if column.kind is Kind.NUMBER and re.fullmatch(r"(?i)hour|hr|時|時刻", column.heading)
    ]
    return next(iter(clocks + hours), None)


def _flow_column(table: Table, columns: list[Column]) -> Column:
    plausible = [column for column in columns if not _OTHER_QUANTITY.search(column.heading)]
    numbers = [column for column in plausible if column.kind is Kind.NUMBER]
    choices = (
        [column for column in columns if _names_a_flow(column.heading)]
        or [column for column in numbers if find_flow_unit(column.heading)]
        or [column for column in numbers if find_unit(column.heading)]
        or plausible
    )
    choices = [column for column in choices if column.kind is Kind.NUMBER] or choices
    choices = [column for column in choices if _INFLOW_WORD.search(column.heading)] or choices
    if len(choices) != 1:
        raise InputError(
            f"{table.source}: cannot tell which column holds the inflow. Give --inflow-column "
            f"with the name or number of one of: {_listed(choices or columns)}."
        )
    return choices[0]


def _names_a_flow(heading: str) -> bool:
    unit = find_flow_unit(heading)
    return bool(_FLOW_WORD.search(heading) or (unit and re.fullmatch(r"(m3|L)/\D+", unit.name)))


def _named(table: Table, columns: list[Column], name: str) -> Column:
    wanted = plain(name).casefold()
    choices = (
        [column for column in columns if column.heading.casefold() == wanted]
        or [column for column in columns if str(column.index + 1) == wanted]
        or [
            column
            for column in columns
            if wanted in column.heading.casefold() and not wanted.isdigit()
        ]
    )
    if len(choices) != 1:
        raise InputError(
            f"--inflow-column: {name!r} does not pick one column of {table.source}. "
            f"Give the name or number of one of: {_listed(choices or columns)}."
        )
    return choices[0]


def _check_unsplit(table: Table, body: list[Row], flow: Column, width: int) -> None:
    """An unquoted 12,5 or 1,234 would otherwise pass as 12 or 1."""
    for row in body:
        if len(row.cells) > width > flow.index:
            whole, rest = row.cell(flow.index), row.cell(flow.index + 1)
            if whole.isdigit() and re.fullmatch(r"[\d.]+", rest):
                raise table.error(
                    row,
                    f"more cells than headings, so '{whole},{rest}' may be one number. "
                    "Save the file with semicolons, or give every column a heading.",
                )


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns))
