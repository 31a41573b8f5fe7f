"""Joins a date and time that are spread over columns, which their headings identify."""

import re
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from wetwell_sim.inflow.dates import parse_clock, parse_date, split_stamp
from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.units import elapsed_unit_s

_HEADING_ROWS = 50
_SAMPLE_ROWS = 200
# From the coarsest to the finest.
_PARTS = {
    "year": r"years?|yr|yy(?:yy)?|y|年|西暦|和暦|jahr",
    "month": r"months?|mon|mo|mth|mm?|月|monat",
    "day of year": r"doy|day[ _]of[ _]year|julian[ _]day|jday",
    "day": r"days?|day[ _]of[ _]month|dd?|date|日|日付|tag",
    "hour": r"hours?|hrs?|hh?|hhmm|time|hour[ _](?:ending|beginning)|時|時刻|時間|stunde",
    "minute": r"minutes?|mins?|mi|mn|分",
    "second": r"seconds?|secs?|ss|秒",
}
_HEADINGS = {
    part: re.compile(rf"[#\s]*(?:{words})\.?(?: ?[(\[].*[)\]])?", re.IGNORECASE)
    for part, words in _PARTS.items()
}
_TITLE_DATE = re.compile(
    r"(?P<year>(?:令和|平成|R) ?\d\d?(?=年)|(?<![\d./-])(?:19|20)\d\d(?![\d./-]))"
    r"(?:年 ?(?P<month>\d\d?)月)?"
)
_NUMBER = re.compile(r"(\d{1,4}(?:[.,]\d+)?) ?[年月日時分秒]?")


def join_dates(table: Table) -> Table:
    """The same table, unless its time is split. Other columns keep their numbers."""
    for top, heading in enumerate(table.rows[:_HEADING_ROWS]):
        columns = _columns(heading, table.rows[top + 1 : top + _SAMPLE_ROWS])
        if len(columns) >= 2:
            return _joined(table, top, columns)
    return table


def _columns(heading: Row, sample: list[Row]) -> dict[str, int]:
    found: dict[str, int] = {}
    has_maximum = any(cell.lower().startswith("max") for cell in heading.cells)
    for index, cell in enumerate(heading.cells):
        part = next((part for part, words in _HEADINGS.items() if words.fullmatch(cell)), None)
        if cell.lower() in ("m", "mm") and found.get("hour") == index - 1:
            part = "month" if "month" not in found and cell.isupper() else "minute"
        if has_maximum and cell.lower().startswith("min") and "minute" not in cell.lower():
            continue
        if part == "hour" and elapsed_unit_s(cell) not in (None, 3600):
            continue  # Time (min)
        if part and any(_is_part(part, row.cell(index)) for row in sample):
            found.setdefault(part, index)
    for finer, coarser in (("minute", "hour"), ("second", "minute")):
        if coarser not in found:
            found.pop(finer, None)
    return {part: found[part] for part in _PARTS if part in found}


def _is_part(part: str, cell: str) -> bool:
    if part == "month" and cell.isalpha():
        return bool(_month_named(cell))
    return any(map(str.isdigit, cell))


def _month_named(name: str) -> int | None:
    text = f"1 {name} 2000"
    day = parse_date(text, "dmy") if split_stamp(text) else None
    return day.month if day else None


def _joined(table: Table, top: int, columns: dict[str, int]) -> Table:
    heading, body = table.rows[top], table.rows[top + 1 :]
    sample = [row for row in body[:_SAMPLE_ROWS] if _has_time(row, columns)]
    dated = any(split_stamp(cell) for row in sample for cell in row.cells if not cell.isdigit())
    if dated or any(split_stamp(row.cell(columns.get("day", 0))) for row in sample):
        columns = {part: columns[part] for part in ("hour", "minute", "second") if part in columns}
        if len(columns) < 2:
            return table
    by_day = "day" in columns or "day of year" in columns
    titled = _from_titles(table.rows[:top]) if by_day else {}
    known = {*titled, *columns}
    calendar = "year" in known and ("month" in known or "day of year" in known)
    packed = "hour" in columns and _is_hhmm(heading, sample, columns["hour"])
    if "hour" in columns and not by_day and {"year", "month"} & columns.keys():
        return table
    if not calendar and not _needs_joining(columns, sample, packed):
        return table
    if not calendar and "month" in columns:
        raise table.error(
            heading, "the dates have no year. Add a Year column, or a title that gives the year."
        )

    elapsed = by_day and not calendar
    rows = [*table.rows[:top], _with(heading, columns, "time_s" if elapsed else "time")]
    parts = dict(titled) if calendar else {}
    for row in body:
        if not _has_time(row, columns):
            rows.append(_with(row, columns, ""))
            continue
        day_before = parts.get("day", "")
        # A blank is a merged cell: the one above still holds.
        parts |= {part: row.cell(index) for part, index in columns.items() if row.cell(index)}
        try:
            text = _time_text(parts, row, packed, calendar, elapsed)
        except (KeyError, ValueError):
            spelt = ", ".join(f"{part} {parts.get(part, 'blank')[:20]}" for part in columns)
            raise table.error(row, f"there is no such time as {spelt}. Correct it.") from None
        if elapsed and day_before and _number(parts["day"]) < _number(day_before):
            raise table.error(row, "the day goes back. Add columns for the year and month.")
        rows.append(_with(row, columns, text))
    return replace(table, rows=rows)


def _needs_joining(columns: dict[str, int], sample: list[Row], packed: bool) -> bool:
    """Without a whole date, one of the columns may tell the time by itself."""
    hours = [row.cell(columns["hour"]) for row in sample if "hour" in columns]
    if "year" in columns or any(":" in hour for hour in hours):
        return False
    if not packed and any(hour.isdecimal() and float(hour) > 24 for hour in hours):
        return False
    # Hours that never repeat beside minutes are the same elapsed time, given twice.
    coarsest = [row.cell(next(iter(columns.values()))) for row in sample]
    return any(later in (earlier, "") for earlier, later in pairwise(coarsest))


def _from_titles(titles: list[Row]) -> dict[str, str]:
    """The year, and perhaps the month, of a report whose titles name only one."""
    text = "\n".join(" ".join(row.cells) for row in titles)
    found = {match.groups() for match in _TITLE_DATE.finditer(text)}
    if len(found) != 1:
        return {}
    year, month = found.pop()
    return {"year": year, "month": month} if month else {"year": year}


def _has_time(row: Row, columns: dict[str, int]) -> bool:
    """Rows of units and totals have a word for some part, or nothing for the finest."""
    cells = [(part, row.cell(index)) for part, index in columns.items()]
    return bool(cells[-1][1]) and all(_is_part(part, cell) for part, cell in cells if cell)


def _is_hhmm(heading: Row, sample: list[Row], column: int) -> bool:
    long = [len(cell) >= 3 for row in sample if (cell := row.cell(column)).isdigit()]
    return "hhmm" in heading.cell(column).lower() or 2 * sum(long) > len(long)


def _with(row: Row, columns: dict[str, int], text: str) -> Row:
    first = min(columns.values())
    emptied = {index: text if index == first else "" for index in columns.values()}
    return Row(row.line, [emptied.get(index, cell) for index, cell in enumerate(row.cells)])


def _time_text(parts: dict[str, str], row: Row, packed: bool, calendar: bool, elapsed: bool) -> str:
    seconds, zone = _time_of_day(parts, row, packed)
    if elapsed:
        return str(86400 * _whole(parts.get("day") or parts["day of year"]) + seconds)
    clock = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}{zone}"
    return f"{_day(parts)} {clock}" if calendar else clock


def _day(parts: dict[str, str]) -> date:
    year = re.sub(r"\.0+$|[ 年]", "", parts["year"])
    stamp = split_stamp(f"{year}年1月1日")
    new_year = parse_date(stamp[0], "ymd") if stamp else None
    if not new_year:
        raise ValueError(year)
    if "day of year" in parts and not {"month", "day"} <= parts.keys():
        day = new_year + timedelta(days=_whole(parts["day of year"]) - 1)
        if day.year != new_year.year:
            raise ValueError(day)
        return day
    month = parts["month"]
    number = _month_named(month) if month.isalpha() else _whole(month)
    return date(new_year.year, number or 0, _whole(parts.get("day", "1")))


def _time_of_day(parts: dict[str, str], row: Row, packed: bool) -> tuple[int, str]:
    """Seconds since midnight, and any UTC offset."""
    hour, zone = parts.get("hour", "0"), ""
    half = next((cell for cell in row.cells if cell.lower() in ("am", "pm")), "")
    if packed:
        hour = "{}:{:02}".format(*divmod(_whole(hour), 100))
    if clock := parse_clock(hour + half):
        seconds = clock.seconds
        if clock.offset_s is not None:
            hours, minutes = divmod(abs(clock.offset_s) // 60, 60)
            zone = f"{'-' if clock.offset_s < 0 else '+'}{hours:02}:{minutes:02}"
    else:
        seconds = 3600 * _number(hour + half)
    minute, second = (_number(parts.get(part, "0")) for part in ("minute", "second"))
    seconds += 60 * minute + second
    if seconds > 86400 or minute > 60 or second > 60:
        raise ValueError(hour)
    return round(seconds), zone


def _number(cell: str) -> float:
    match = _NUMBER.fullmatch(cell)
    if not match:
        raise ValueError(cell)
    return float(match[1].replace(",", "."))


def _whole(cell: str) -> int:
    number = _number(cell)
    if not number.is_integer():
        raise ValueError(cell)
    return int(number)
