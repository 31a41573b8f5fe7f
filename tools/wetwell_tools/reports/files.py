"""A period's report on disk: a page, and a CSV file beside it."""

import calendar
import sqlite3
from datetime import date, datetime, tzinfo
from pathlib import Path

from wetwell_sim.report.pages import write_page
from wetwell_tools.monitor.upkeep.schedule import SERVICE_H as SERVICE_H
from wetwell_tools.monitor.upkeep.summary import work_text
from wetwell_tools.reports.figures import Period, StationFigures, figures_for
from wetwell_tools.reports.spreadsheet import write_csv


def month_of(day: date, zone: tzinfo | None) -> Period:
    last = calendar.monthrange(day.year, day.month)[1]
    return Period(day.replace(day=1), day.replace(day=last), zone)


def label_of(period: Period) -> str:
    return str(period.first) if period.first == period.last else f"{period.first:%Y-%m}"


def write_report(
    database: sqlite3.Connection,
    period: Period,
    folder: Path,
    service_h: int = SERVICE_H,
    comma: bool = False,
) -> tuple[Path, Path, list[StationFigures]]:
    """Returns the page, the CSV file and what is in them."""
    stations, label = figures_for(database, period, service_h), label_of(period)
    page = folder / f"{'daily' if period.first == period.last else 'monthly'}-{label}.html"
    sheet = page.with_suffix(".csv")
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(sheet, stations, period, service_h, comma)
    zone = period.zone or datetime.fromtimestamp(period.utc(period.first)).astimezone().tzname()
    write_page(
        page,
        "wetwell_tools:period.html",
        stations=stations,
        period=period,
        label=label,
        zone=str(zone),
        service_h=service_h,
        work_text=work_text,
    )
    return page, sheet, stations
