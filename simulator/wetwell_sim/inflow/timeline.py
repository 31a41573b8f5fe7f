"""Turns a record's time columns into seconds."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import accumulate, pairwise

from wetwell_sim.inflow.dates import ORDERS, Clock, parse_clock, parse_date, split_stamp
from wetwell_sim.inflow.figures import read_figures, split_figure
from wetwell_sim.inflow.layout import Kind, Layout
from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.units import elapsed_unit_s
from wetwell_station.files.durations import format_duration

DAY_S = 86400
EPOCH = datetime(1899, 12, 30)  # day 0 of a spreadsheet, whose serial dates then need no shift
_SERIAL_DAYS = (25569, 73051)  # 1970 to 2100


@dataclass(frozen=True)
class Timeline:
    rows: list[Row]
    """Those that have a time, in the file's order."""
    seconds: list[float]
    dated: bool
    """Whether the seconds count from EPOCH, on the clock of the earliest row."""
    has_hour_24: bool = False
    """A day that ends with 24:00 suggests that each time closes an interval."""
    notes: tuple[str, ...] = ()

    def moment(self, second: float) -> datetime | None:
        return EPOCH + timedelta(seconds=second) if self.dated else None

    def label(self, second: float) -> str:
        moment = self.moment(second)
        return f"{moment:%Y-%m-%d %H:%M}" if moment else format_duration(second)


def read_timeline(table: Table, layout: Layout, order: str | None, decimal: str | None) -> Timeline:
    if layout.time.kind is Kind.DATE:
        return _from_dates(table, layout, order)
    if layout.time.kind is Kind.CLOCK:
        return _from_clocks(table, layout)
    return _from_numbers(table, layout, decimal)


def since_epoch(day: date, clock: Clock) -> float:
    return (day.toordinal() - EPOCH.toordinal()) * DAY_S + clock.seconds


def _from_dates(table: Table, layout: Layout, order: str | None) -> Timeline:
    stamps = _stamps(table, layout)
    first_rows = {text: row for row, text, _ in reversed(stamps)}
    notes: tuple[str, ...] = ()
    if table.swmm and not order and all(parse_date(text, "mdy") for text in first_rows):
        order = "mdy"
        if all(parse_date(text, "dmy") and not text[:4].isdigit() for text in first_rows):
            notes = ("Read dates as month/day/year, as SWMM does. If not, give --inflow-dates.",)
    days = _days(table, first_rows, order)
    rows = [row for row, _, _ in stamps]
    seconds = [since_epoch(days[text], clock) for _, text, clock in stamps]
    offsets = [clock.offset_s for _, _, clock in stamps if clock.offset_s is not None]
    if len(offsets) == len(stamps) > 0:
        home = offsets[seconds.index(min(seconds))]
        seconds = [second - offset + home for second, offset in zip(seconds, offsets, strict=True)]
    elif offsets:
        row = next(row for row, _, clock in stamps if clock.offset_s is None)
        raise table.error(row, "this time has no UTC offset, though others do. Add it.")
    has_hour_24 = any(clock.seconds == DAY_S for _, _, clock in stamps)
    return Timeline(rows, seconds, dated=True, has_hour_24=has_hour_24, notes=notes)


def _stamps(table: Table, layout: Layout) -> list[tuple[Row, str, Clock]]:
    stamps = []
    day = ""
    for row in layout.body:
        cell = row.cell(layout.time.index)
        stamp = split_stamp(cell)
        if not stamp and (cell or not layout.time_of_day or not day):
            _check_is_label(table, layout, row, cell)
            continue
        # A date left blank beside a time of day is a merged cell: the one above still holds.
        day, time = stamp or (day, "")
        if layout.time_of_day:
            cell = time = row.cell(layout.time_of_day.index)
            if layout.time_of_day.kind is Kind.NUMBER:
                time += ":00"
            clock = parse_clock(time)
        else:
            clock = parse_clock(time) if time else Clock(0)
        if clock and (clock.seconds <= DAY_S or table.swmm):
            stamps.append((row, day, clock))
        else:
            _check_is_label(table, layout, row, cell)
    return stamps


def _check_is_label(table: Table, layout: Layout, row: Row, cell: str) -> None:
    """Totals and repeated headings are passed over, but a mistyped time must not be."""
    if cell[:1].isdigit() and split_figure(row.cell(layout.flow.index)):
        raise table.error(
            row, f"cannot read {cell[:40]!r} as a time. Write it like those in the other rows."
        )


def _days(table: Table, first_rows: dict[str, Row], order: str | None) -> dict[str, date]:
    """Reads every date in the one order that suits them all."""
    texts = sorted(first_rows, key=lambda text: first_rows[text].line)
    # No country writes month.day.year with points.
    orders = [each for each in ORDERS if each != "mdy" or not all("." in text for text in texts)]
    readings = {
        each: {text: day for text in texts if (day := parse_date(text, each))}
        for each in ([order] if order else orders)
    }
    best = max(readings.values(), key=len)
    for text in texts:
        if text not in best:
            raise table.error(
                first_rows[text],
                f"{text!r} is not a date in the order of the others. "
                "Correct it, or check --inflow-dates.",
            )
    whole = {each: days for each, days in readings.items() if len(days) == len(texts)}
    for text in texts:
        if len({days[text] for days in whole.values()}) > 1:
            options = (f"--inflow-dates {each} for {days[text]}" for each, days in whole.items())
            raise table.error(
                first_rows[text], f"the date {text!r} is ambiguous. Give {' or '.join(options)}."
            )
    return best


def _from_clocks(table: Table, layout: Layout) -> Timeline:
    rows: list[Row] = []
    seconds: list[float] = []
    for row in layout.body:
        cell = row.cell(layout.time.index)
        if clock := parse_clock(cell):
            rows.append(row)
            seconds.append(clock.seconds)
        else:
            _check_is_label(table, layout, row, cell)
    # With no dates, a step against the run of the file means that midnight has passed.
    steps = [later - earlier for earlier, later in pairwise(seconds)]
    backwards = sum(step % DAY_S > DAY_S / 2 for step in steps)
    direction = -1 if 2 * backwards > len(steps) else 1
    midnights = accumulate((step * direction <= -DAY_S / 2 for step in steps), initial=0)
    seconds = [
        second + direction * days * DAY_S for second, days in zip(seconds, midnights, strict=False)
    ]
    shift = min(seconds, default=0) // DAY_S * DAY_S
    return Timeline(rows, [second - shift for second in seconds], dated=False)


def _from_numbers(table: Table, layout: Layout, decimal: str | None) -> Timeline:
    column = layout.time
    rows = []
    for row in layout.body:
        if split_figure(row.cell(column.index)):
            rows.append(row)
        else:
            _check_is_label(table, layout, row, row.cell(column.index))
    values = [value or 0.0 for value in read_figures(table, rows, column.index, decimal)]
    unit_s = elapsed_unit_s(column.heading)
    low, high = (-1e10, 1e10) if unit_s else _SERIAL_DAYS
    for row, value in zip(rows, values, strict=True):
        if not low <= value <= high:
            raise table.error(
                row,
                f"cannot tell what time {row.cell(column.index)[:40]!r} is. Write dates like "
                "2025-04-01 09:00, or head elapsed time with time_s, time_min or time_h.",
            )
    if unit_s:
        return Timeline(rows, [round(value * unit_s, 3) for value in values], dated=False)
    return Timeline(rows, [float(round(value * DAY_S)) for value in values], dated=True)
