"""A CSV file or a workbook as rows of plain text cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wetwell_station.errors import InputError
from wetwell_station.files.textfile import decode, read_bytes

MAX_BYTES = 30_000_000
MAX_UNPACKED_BYTES = 60_000_000
MAX_ROWS = 600_000  # a year of minutes
MAX_COLUMNS = 256

# Commas come last because they also turn up inside the numbers of the other kinds of file.
_SEPARATORS = "\t;|，,"
_LINES_IN_A_CELL = 4
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    source: str
    rows: list[Row]
    """Only those with something in them, and without their trailing empty cells."""
    separator: str | None
    """None for a workbook or a time series."""
    notes: tuple[str, ...] = ()
    swmm: bool = False
    """Dates are month first, hours may pass 24, and the value runs straight from row to row."""
    flow_column: str | None = None
    """Set where the form of the file leaves no choice."""

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.source} line {row.line}: {message}")


def read_table(path: Path, other_form: Callable[[str, str], Table | None] | None = None) -> Table:
    """`other_form` is offered the text and its source before they are read as CSV."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path} is an old or protected Excel file. Save it as .xlsx or CSV.")
    if data.startswith(_ZIP):
        return _read_workbook(data, str(path))
    text = decode(data, str(path))
    if text.count("\n") > MAX_ROWS:
        raise _too_long(str(path))
    return (other_form and other_form(text, str(path))) or _read_csv(text, str(path))


def plain(text: str) -> str:
    """Full-width forms, no-break spaces and signs such as ㎥ as their ASCII equivalents."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\ufeff", "")
    return text.strip()


def _rows(numbered: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
    rows = []
    for line, raw in numbered:
        cells = [plain(cell) for cell in islice(raw, MAX_COLUMNS)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _too_long(source: str) -> InputError:
    return InputError(
        f"{source} has more than the limit of {MAX_ROWS:,} rows. "
        "Export a shorter period or a longer step."
    )


def _read_csv(text: str, source: str) -> Table:
    separator = _separator(text)
    return Table(source, _rows(_split(text, separator, source)), separator)


def _separator(text: str) -> str:
    lines = [line for line in text[:50_000].split("\n") if re.search(r"\d", line)]
    counts = {mark: sum(mark in line.strip() for line in lines) for mark in _SEPARATORS}
    return next(mark for mark in _SEPARATORS if 2 * counts[mark] >= max(counts.values()))


def _split(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num - line >= _LINES_IN_A_CELL:
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{source} line {line}: a cell never ends. Close its quotes.") from None


def _read_workbook(data: bytes, source: str) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            return _first_sheet_with_figures(io.BytesIO(data), source)
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail in any of the zip, XML and cell layers
        raise InputError(
            f"{source} is not a readable workbook. Save it again as .xlsx or CSV."
        ) from None


def _first_sheet_with_figures(file: io.BytesIO, source: str) -> Table:
    if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Save the sheet as CSV."
        )
    from openpyxl import load_workbook

    sheets = load_workbook(file, read_only=True, data_only=True).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # exporters often misstate them
        values = list(islice(sheet.iter_rows(values_only=True), MAX_ROWS + 1))
        if len(values) > MAX_ROWS:
            raise _too_long(source)
        rows = _rows(enumerate((map(_as_text, row) for row in values), start=1))
        if sum(sum(cell[:1].isdigit() for cell in row.cells) >= 2 for row in rows) >= 2:
            note = f"Read sheet {sheet.title!r}, the first of {len(sheets)} that holds figures."
            return Table(source, rows, None, (note,) if len(sheets) > 1 else ())
    raise InputError(f"{source} has no sheet with rows of times and flows.")


def _as_text(value: object) -> str:
    # A workbook keeps times as fractions of a day, so 01:00 can come back as 00:59:59.999.
    if isinstance(value, datetime):
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
