"""Reads the station list: a CSV file as Excel saves it, with English or Japanese headings."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from wetwell_sim.inflow.table import Row, Table, plain
from wetwell_station.errors import InputError
from wetwell_station.files.textfile import decode, read_bytes
from wetwell_tools.monitor.ratings import Rating

MAX_BYTES = 20_000_000
LONGEST = {"name": 40, "address": 200, "group": 40, "notes": 2000}
HEADINGS = {
    "name": "name station stationname pumpstation site sitename "
    "名称 名前 施設名 施設名称 機場名 機場 ポンプ場 ポンプ場名 局名 マンホールポンプ名",
    "address": "address streetaddress location 住所 所在地 設置場所 場所",
    "latitude": "latitude lat 緯度 北緯",
    "longitude": "longitude lon long lng 経度 東経",
    "position": "position coordinates gps latlon latlong latlng 位置 座標 緯度経度",
    "group": "group area district zone グループ 地区 区域 処理区 系統",
    "notes": "notes note remarks comment comments 備考 メモ 注記",
}
# These are known only with their units, so that horsepower and feet are not taken for them.
RATING_HEADINGS = {
    "motor": "motorkw kw ratedkw 出力kw 定格出力kw 電動機出力kw",
    "head": "headm totalheadm 揚程m 全揚程m",
}
RATING_LIMITS = {"motor": (0.05, 1000, "kW"), "head": (0.1, 300, "m")}

_COLUMNS = {word: column for column, words in HEADINGS.items() for word in words.split()}
_RATINGS = {word: column for column, words in RATING_HEADINGS.items() for word in words.split()}
_SEPARATORS = ",;\t|，"
_TITLE_ROWS = 30
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOTHING = ("", "-", "ー", "―", "—", "–", "n/a", "#n/a", "na")
_NUMBER = r"\d+(?:[.,]\d+)?(?:E[-+]\d\d)?"
_ANGLE = re.compile(
    rf"(?P<before>[-+NSEW]|北緯|南緯|東経|西経)?\s*(?P<degrees>{_NUMBER})\s*"
    rf"(?:[°度]\s*(?:(?P<minutes>{_NUMBER})\s*['′’分]\s*"
    rf"(?:(?P<seconds>{_NUMBER})\s*(?:[\"”秒]|′′|''))?)?)?\s*(?P<after>[NSEW])?"
)


@dataclass(frozen=True)
class Place:
    address: str
    latitude: float | None
    longitude: float | None
    group: str
    notes: str


@dataclass(frozen=True)
class StationList:
    places: dict[str, Place]
    unread: list[str]
    """The headings that mean nothing here."""
    ratings: dict[str, Rating] = field(default_factory=dict)


def read_list(path: Path) -> StationList:
    """Full-width letters and digits come back as plain ones."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook. In Excel, save it as CSV.")
    table, heading = _table(decode(data, str(path)), str(path))
    columns = _columns(table, heading)
    notes = [index for index, cell in enumerate(heading.cells) if _meaning(cell) == "notes"]
    places: dict[str, Place] = {}
    ratings: dict[str, Rating] = {}
    lines: dict[str, int] = {}
    for row in table.rows:
        if row.line <= heading.line or row.cells == heading.cells:
            continue
        if len(row.cells) > len(heading.cells):
            cure = "Give every column a heading, and put quotes round a cell with a separator in it"
            raise table.error(row, f"there are more cells than headings. {cure}.")
        cells = {column: row.cell(index) for column, index in columns.items()}
        cells["notes"] = "\n".join(filter(None, map(row.cell, notes)))
        place, name = _place(table, row, cells), cells["name"]
        if name in lines:
            raise table.error(row, f"{name} is on line {lines[name]} too. Keep one of them.")
        places[name], lines[name] = place, row.line
        if rating := _rating(table, row, cells):
            ratings[name] = rating
    if not places:
        raise table.error(heading, "no station follows the headings. Add a row for each.")
    unread = [cell for cell in heading.cells if cell and not _meaning(cell)]
    return StationList(places, unread, ratings)


def _table(text: str, source: str) -> tuple[Table, Row]:
    """The headings are the row, and the separator the one, that give the most known columns."""
    candidates = []
    for separator in _SEPARATORS:
        for row in islice(_rows(text, separator, source, strict=False), _TITLE_ROWS):
            if "name" in (known := set(map(_meaning, row.cells)) - {""}):
                candidates.append((len(known), separator, row))
    if not candidates:
        raise InputError(
            f"{source} line 1: no column is headed Name or 名称. Begin with a row such as: "
            "Name,Address,Latitude,Longitude,Group,Notes"
        )
    _, separator, heading = max(candidates, key=lambda candidate: candidate[0])
    return Table(source, list(_rows(text, separator, source, strict=True)), separator), heading


def _rows(text: str, separator: str, source: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for raw in reader:
            cells = [plain(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            cure = "Close its quotes just before the separator"
            raise InputError(f"{source} line {line}: a cell never ends. {cure}.") from None


def _meaning(heading: str) -> str:
    if rating := _RATINGS.get(re.sub(r"[\W_]", "", heading.casefold())):
        return rating
    return _COLUMNS.get(re.sub(r"\(.*\)|\[.*\]|[\W_]", "", heading.casefold()), "")


def _columns(table: Table, heading: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(heading.cells):
        if (column := _meaning(cell)) in columns:
            other = heading.cells[columns[column]]
            raise table.error(heading, f"{other} and {cell} both mean {column}. Rename one.")
        if column not in ("", "notes"):
            columns[column] = index
    return columns


def _place(table: Table, row: Row, cells: dict[str, str]) -> Place:
    if not re.search(r"\w", cells["name"]) or re.search(r"[\x00-\x1f\x7f-\x9f]", cells["name"]):
        raise table.error(row, "a name of one line is needed. Use that in the station's file.")
    for column, longest in LONGEST.items():
        if len(cells.get(column, "")) > longest:
            raise table.error(row, f"the {column} is over {longest} characters. Shorten it.")
    try:
        latitude, longitude = _position(cells)
    except ValueError as error:
        cure = "Give degrees, as latitude 35.6812 and longitude 139.7671, or leave both empty"
        raise table.error(row, f"{error}. {cure}.") from None
    address, group, notes = (cells.get(column, "") for column in ("address", "group", "notes"))
    return Place(address, latitude, longitude, group, notes)


def _rating(table: Table, row: Row, cells: dict[str, str]) -> Rating | None:
    """None unless the row has both figures."""
    figures = []
    for column, (least, most, unit) in RATING_LIMITS.items():
        if (cell := cells.get(column, "")).casefold() in _NOTHING:
            continue
        match = re.fullmatch(rf"({_NUMBER})\s*(?:{unit})?", cell, re.IGNORECASE)
        if not match or not least <= (figure := float(match[1].replace(",", "."))) <= most:
            cure = f"Give one pump's, from {least} to {most} {unit}, or leave it empty"
            raise table.error(row, f"the {column} cannot be {cell}. {cure}.")
        figures.append(figure)
    return Rating(*figures) if len(figures) == len(RATING_LIMITS) else None


def _position(cells: dict[str, str]) -> tuple[float | None, float | None]:
    given = {key: cell for key, cell in cells.items() if cell.casefold() not in _NOTHING}
    pair = [given.get("latitude", ""), given.get("longitude", "")]
    if not any(pair):
        if not (both := given.get("position")):
            return None, None
        splits = (re.split(mark, both) for mark in (r"\s*[;/、]\s*|,\s+", ",", r"\s+"))
        pair = next((parts for parts in splits if len(parts) == 2), [both, ""])
    if not all(pair):
        raise ValueError(f"{''.join(pair)} is not a whole position")
    return _degrees(pair[0], "latitude", "NS北南", 90), _degrees(
        pair[1], "longitude", "EW東西", 180
    )


def _degrees(text: str, what: str, sides: str, most: int) -> float:
    if match := _ANGLE.fullmatch(text.upper()):
        degrees, minutes, seconds = (
            float((match[part] or "0").replace(",", "."))
            for part in ("degrees", "minutes", "seconds")
        )
        marks = {mark[0] for mark in (match["before"], match["after"]) if mark}
        angle = degrees + minutes / 60 + seconds / 3600
        if angle <= most and max(minutes, seconds) < 60 and marks <= {*sides, "+", "-"}:
            return -angle if marks & set("-SW南西") else angle
    raise ValueError(f"{text} is not a {what}")
