"""A report as CSV that Excel opens by a double click: a row for each station and day."""

import csv
import re
import unicodedata
from pathlib import Path

from wetwell_station.language import alarm_title, tr
from wetwell_tools.monitor.messages import Day
from wetwell_tools.reports.figures import Period, StationFigures

Cell = str | float | None
# Excel would run the first kind as a formula, and turn the second into a number or a date.
_NOT_TEXT = re.compile(r"\s*[=+\-@].*|[\d\s.,/:%()$eE+-]+")


def write_csv(
    path: Path, stations: list[StationFigures], period: Period, service_h: int, comma: bool
) -> None:
    """With `comma`, decimals have a comma and cells a semicolon, as in much of Europe."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if comma else ",")
        writer.writerow(_headings())
        for station in stations:
            for when in period.days:
                counts = station.alarm_counts(when)
                cells: list[Cell] = [sum(counts.values()), ", ".join(map(alarm_title, counts))]
                figures = _figures(station.days.get(when), station, service_h)
                name, *rest = (_cell(cell, comma) for cell in (station.name, *figures, *cells))
                writer.writerow([name, when.isoformat(), *rest])


def _headings() -> list[str]:
    headings = [tr("Station"), tr("Date"), tr("Hours covered"), tr("Inflow, m³")]
    headings.append(tr("Highest level, mm"))
    for number in (1, 2):
        headings += [
            tr("Pump {number} starts", number=number),
            tr("Pump {number} hours", number=number),
            tr("Pump {number} flow, m³/min", number=number),
            tr("Pump {number} hours to service", number=number),
        ]
    return [*headings, tr("Count of alarms"), tr("Alarms")]


def _figures(day: Day | None, station: StationFigures, service_h: int) -> list[Cell]:
    cells: list[Cell] = (
        [day.seconds / 3600, day.inflow_m3, day.max_level_mm] if day else [0, "", ""]
    )
    for index in (0, 1):
        pump = day.pumps[index] if day and index < len(day.pumps) else None
        cells += [pump.starts, pump.run_s / 3600, pump.flow_m3_min] if pump else [None] * 3
        since = station.hours_since_service[index : index + 1]
        cells.append(round(service_h - since[0]) if since else None)
    return cells


def _cell(value: Cell, comma: bool) -> str:
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.fullmatch(unicodedata.normalize("NFKC", value)) else value
    return "" if value is None else str(round(value, 3)).replace(".", "," if comma else ".")
