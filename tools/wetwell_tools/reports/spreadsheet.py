"""A report as CSV that Excel opens by a double click: a row for each station and day.

The columns up to the alarms never move, as people's formulas refer to them by place. So those that
only some stations need come after them, and only if a station in the report needs them.
"""

import csv
import re
import unicodedata
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from wetwell_station.language import alarm_title, tr
from wetwell_tools.monitor.upkeep.summary import work_text
from wetwell_tools.reports.figures import Period, StationFigures, added

Cell = str | date | float | None
Columns = Iterator[tuple[str, Cell]]
"""Each heading with its cell."""

# Excel would run the first kind as a formula, and turn the second into a number or a date.
_NOT_TEXT = re.compile(r"\s*[=+\-@].*|[\d\s.,/:%()$eE+-]+", re.DOTALL)
NO_FIGURES = StationFigures("", {}, added([]), [], [], [], False)


def write_csv(
    path: Path, stations: list[StationFigures], period: Period, service_h: int, comma: bool
) -> None:
    """With `comma`, decimals have a comma and cells a semicolon, as in much of Europe."""
    most_pumps = max((station.pump_count for station in stations), default=0)
    with_currents = max((each.pump_count for each in stations if each.has_currents), default=0)
    with_energy = any(station.rating for station in stations)
    with_upkeep = [each.upkeep for each in stations if each.upkeep]
    inspected = max((pump for upkeep in with_upkeep for pump in upkeep.pumps), default=0)

    def columns(station: StationFigures, when: date) -> Columns:
        yield from _well(station, when)
        for number in (1, 2):
            yield from _pump(station, when, number, service_h)
        yield from _alarms(station, when)
        for number in range(3, most_pumps + 1):
            yield from _pump(station, when, number, service_h)
        for number in range(1, with_currents + 1):
            pump = station.pump_on(when, number - 1)
            yield tr("Pump {number} current, A", number=number), pump.current_a if pump else None
        if with_energy:
            yield from _energy(station, when)
        if with_upkeep:
            yield from _upkeep(station, when, when == period.last)
        for number in range(1, inspected + 1):
            yield from _readings(station, when, number)

    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if comma else ",")
        headings = [heading for heading, _ in columns(NO_FIGURES, period.first)]
        writer.writerow([tr("Station"), tr("Date"), *headings])
        for station in stations:
            for when in period.days:
                cells = [_cell(cell, comma) for _, cell in columns(station, when)]
                writer.writerow([_cell(station.name, comma), when.isoformat(), *cells])


def _well(station: StationFigures, when: date) -> Columns:
    day = station.days.get(when)
    yield tr("Hours covered"), day.seconds / 3600 if day else 0
    yield tr("Inflow, m³"), day.inflow_m3 if day else None
    yield tr("Highest level, mm"), day.max_level_mm if day else None


def _pump(station: StationFigures, when: date, number: int, service_h: int) -> Columns:
    pump = station.pump_on(when, number - 1)
    yield tr("Pump {number} starts", number=number), pump.starts if pump else None
    yield tr("Pump {number} hours", number=number), pump.run_s / 3600 if pump else None
    yield tr("Pump {number} flow, m³/min", number=number), pump.flow_m3_min if pump else None
    since = station.hours_since_service[number - 1 : number]
    left_h = round(service_h - since[0]) if since else None
    yield tr("Pump {number} hours to service", number=number), left_h


def _alarms(station: StationFigures, when: date) -> Columns:
    counts = station.alarm_counts(when)
    yield tr("Count of alarms"), sum(counts.values())
    yield tr("Alarms"), ", ".join(map(alarm_title, counts))


def _energy(station: StationFigures, when: date) -> Columns:
    energy = station.energy_on(when)
    yield tr("Estimated kWh"), energy.kwh if energy else None
    yield tr("Estimated kWh/m³"), energy.kwh_per_m3 if energy else None


def _upkeep(station: StationFigures, when: date, is_last_day: bool) -> Columns:
    """What is due belongs to no one day, and is given once."""
    done, upkeep = station.records_between(when, when), station.upkeep if is_last_day else None
    yield tr("Work recorded"), ", ".join(dict.fromkeys(work_text(each.work) for each in done))
    yield tr("Inspection notes"), "\n".join(each.notes for each in done if each.notes)
    yield tr("Next inspection"), upkeep.inspection.due_on if upkeep else None
    yield tr("Due, and warnings"), "\n".join(upkeep.attention) if upkeep else None


def _readings(station: StationFigures, when: date, number: int) -> Columns:
    done = [each for each in station.records_between(when, when) if each.pump == number]

    def last(figure: str) -> float | None:
        values = (getattr(record, figure) for record in reversed(done))
        return next((value for value in values if value is not None), None)

    yield tr("Pump {number} insulation, MΩ", number=number), last("insulation_mohm")
    yield tr("Pump {number} inspected voltage, V", number=number), last("voltage_v")
    yield tr("Pump {number} inspected current, A", number=number), last("current_a")


def _cell(value: Cell, comma: bool) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.fullmatch(unicodedata.normalize("NFKC", value)) else value
    return "" if value is None else str(round(value, 3)).replace(".", "," if comma else ".")
