"""SWMM time series: a file of one, or the [TIMESERIES] section of a model."""

import re
from dataclasses import dataclass, field

from wetwell_sim.inflow.figures import is_blank
from wetwell_sim.inflow.table import Row, Table, plain
from wetwell_sim.inflow.units import elapsed_unit_s, find_unit
from wetwell_station.errors import InputError

_DATE = r"\d{1,4}[-/](?:\d\d?|[A-Za-z]{3})[-/]\d{1,4}|\d\d?\.\d\d?\.\d{4}"
_TIME = r"\d{1,5}:[0-5]?\d(?::[0-5]?\d)?|\d{1,9}(?:\.\d*)?|\.\d+"
_VALUE = r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"
_POINT = re.compile(rf"(?:({_DATE})\s+)?({_TIME})\s+(\S+)\s*")
_NAME = re.compile(r'("[^"]+"|[^\s,;|]+)\s+')
_LINE = re.compile(rf"(?P<name>[^\W\d][^\s,;|]*\s+)?(?:(?:{_DATE})\s+)?(?:{_TIME})\s+{_VALUE}")
_SECTION = re.compile(r"^[ \t]*\[TIMESERIES\]", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"(?:^|(?<=\s));|;(?=\s*[^\W\d])")
# A comment may quote a pump's rating, which says nothing of the series' unit.
_QUANTITY = re.compile(r"(?<!\S)(?<!per )\d[\d.,]* ?[^\W\d][^\s,]*")
_SAMPLE_CHARACTERS = 20_000


@dataclass
class _Series:
    remarks: list[str]
    """The comments and titles just above its first line."""
    lines: list[tuple[int, str]] = field(default_factory=list)


def read_swmm(text: str, source: str, wanted: str | None) -> Table | None:
    """The wanted series as a table of times and values. None if the text is of another kind.

    A logger's plain list, with spaces between time and value, is read too, but keeps the usual
    rules for dates and for what lies between its rows.
    """
    if _SECTION.search(text):
        sections = _sections(text)
        name, series = _choose(_group(sections["TIMESERIES"], named=True), source, wanted)
        return _table(source, name, series, _model_unit(sections, name), swmm=True)
    sample = text[:_SAMPLE_CHARACTERS].split("\n")
    data = [_COMMENT.split(line)[0].rstrip() for line in sample]
    points = {line: match for line in data if (match := _LINE.fullmatch(plain(line)))}
    fitting = [line for line in data if line in points]
    if 2 * len(fitting) <= sum(bool(re.search(r"\d", line)) for line in data):
        return None
    titles = [line for line in data[: data.index(fitting[0])] if line]
    declared = (
        any(line.lstrip().startswith(";") for line in sample)
        or any("SWMM" in line for line in titles)
        or (not titles and source.lower().endswith(".dat"))
    )
    if all("\t" in line for line in fitting):
        even = len({line.count("\t") for line in fitting}) == 1
        clocks = ":" in fitting[0]
        if (titles and "SWMM" not in titles[0]) or (even and (clocks or not declared)):
            return None  # an ordinary tab-separated table
    named = 2 * sum(bool(points[line]["name"]) for line in fitting) > len(fitting)
    dates_omitted = len({bool(re.search(_DATE, line)) for line in fitting}) > 1
    lines = list(enumerate(text.split("\n"), start=1))
    name, series = _choose(_group(lines, named, len(titles)), source, wanted if named else None)
    return _table(source, name, series, "", swmm=declared or dates_omitted)


def _sections(text: str) -> dict[str, list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"\s*\[(\w+)\]", line):
            current = sections.setdefault(heading[1].upper(), [])
        else:
            current.append((number, line))
    return sections


def _model_unit(sections: dict[str, list[tuple[int, str]]], name: str) -> str:
    """The model's unit of flow, if it uses the series as an inflow and not as rain or a level."""

    def words(section: str) -> list[list[str]]:
        return [line.upper().replace('"', "").split() for _, line in sections.get(section, [])]

    if not any(line[1:3] == ["FLOW", name.upper()] for line in words("INFLOWS")):
        return ""
    unit = next((line[1] for line in words("OPTIONS") if line[:-1] == ["FLOW_UNITS"]), "")
    return f"US {unit}" if unit in ("GPM", "MGD") else unit


def _group(lines: list[tuple[int, str]], named: bool, titles: int = 0) -> dict[str, _Series]:
    found: dict[str, _Series] = {}
    remarks: list[str] = []
    for number, line in lines:
        data, _, comment = (part.strip() for part in plain(line).partition(";"))
        if data and titles:
            titles -= 1
            data, comment = "", data
        if not data:
            remarks += [comment.lstrip("; ")] if comment else []
            continue
        name = ""
        if named and (match := _NAME.match(data)):
            name, data = match[1].strip('"'), data[match.end() :]
        found.setdefault(name, _Series(remarks)).lines.append((number, data))
        remarks = []
    return found


def _choose(found: dict[str, _Series], source: str, wanted: str | None) -> tuple[str, _Series]:
    if not found:
        raise InputError(f"{source}: [TIMESERIES] is empty. Name the file that holds the series.")
    names = list(found)
    if wanted is not None:
        key = plain(wanted).casefold()
        names = (
            [name for name in found if name.casefold() == key]
            or [name for number, name in enumerate(found, start=1) if str(number) == key]
            or [name for name in found if key in name.casefold()]
        )
    if len(names) != 1:
        raise InputError(
            f"{source}: cannot tell which series is the inflow. "
            f"Give --inflow-column with one of: {', '.join(list(found)[:30])}."
        )
    return names[0], found[names[0]]


def _table(source: str, name: str, series: _Series, model_unit: str, swmm: bool) -> Table:
    points = [
        point for line in series.lines for point in _points(source, *line, several=bool(name))
    ]
    dated = any(day for _, day, _, _ in points)
    unit_s, notes = _time_unit_s(series.remarks, swmm)
    rows = []
    day, last_s = "", 0.0
    for number, new_day, time, value in points:
        seconds = _seconds(time, unit_s)
        if swmm and not new_day and seconds < last_s:
            raise InputError(
                f"{source} line {number}: the time goes back. "
                "Give the new day's date, or count the hours on past 24."
            )
        day, last_s = new_day or day, seconds
        if dated and not day:
            raise InputError(f"{source} line {number}: no date, though later lines have. Add it.")
        whole = round(seconds)
        clock = f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
        if not dated and (swmm or ":" not in time):
            clock = str(whole)
        rows.append(Row(number, [f"{day} {clock}".strip(), value]))
    heading = " ".join(filter(None, [name, model_unit or _unit_remark(series.remarks)]))
    headings = Row(0, ["time_s", heading or "flow"])
    assumed = notes if any(":" not in time for _, _, time, _ in points) else ()
    return Table(source, [headings, *rows], None, assumed, swmm=swmm, flow_column="2")


def _points(source: str, number: int, line: str, several: bool) -> list[tuple[int, str, str, str]]:
    """(line, date, time, value). A model may have several on a line."""
    if line.upper().startswith("FILE"):
        raise InputError(
            f"{source} line {number}: this series is kept in {line[4:].strip()}. "
            "Give that file to --inflow."
        )
    points: list[tuple[int, str, str, str]] = []
    position = 0
    while (match := _POINT.match(line, position)) and (several or not points):
        if not (re.fullmatch(_VALUE, match[3]) or is_blank(match[3])):
            break
        points.append((number, match[1] or "", match[2], match[3]))
        position = match.end()
    if position < len(line) or not points:
        raise InputError(
            f"{source} line {number}: cannot read {line[:40]!r}. Write a date if it changes, a "
            "time and a value, as in 06/15/2023 9:00 0.6, or begin a comment with a semicolon."
        )
    return points


def _time_unit_s(remarks: list[str], swmm: bool) -> tuple[int, tuple[str, ...]]:
    """What a time with no colon counts, and a note if that is assumed."""
    heading = re.match(r"\S+(?: [(\[]\w+[)\]])?", remarks[-1]) if remarks else None
    if heading and not swmm and (unit_s := elapsed_unit_s(heading[0])):
        return unit_s, ()
    return 3600, ("Read times with no colon as decimal hours, as SWMM does.",)


def _seconds(time: str, unit_s: int) -> float:
    if ":" not in time:
        return float(time) * unit_s
    return sum(int(part) * size for part, size in zip(time.split(":"), (3600, 60, 1), strict=False))


def _unit_remark(remarks: list[str]) -> str:
    """The remark that gives the unit, unless they give several."""
    phrases = (_QUANTITY.sub("", remark).strip() for remark in remarks)
    units = {unit.name: phrase for phrase in phrases if (unit := find_unit(phrase))}
    return next(iter(units.values())) if len(units) == 1 else ""
