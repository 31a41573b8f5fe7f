"""wetwell report"""

import re
import unicodedata
from datetime import date, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from typer import Option

from wetwell_station.errors import InputError, suggest
from wetwell_tools.commands.monitor.monitoring import DATABASE, Database
from wetwell_tools.terminal import console


def report(
    database: Database = DATABASE,
    day: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Or today.")] = None,
    month: Annotated[str | None, Option(metavar="YYYY-MM", help="A month.")] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="Such as Asia/Tokyo. Default: this computer's.")
    ] = None,
    service_hours: Annotated[int, Option(min=1, help="Run hours between services.")] = 4000,
    decimal_comma: Annotated[
        bool, Option("--decimal-comma", help="For an Excel that writes 0,5.")
    ] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where they go.")] = Path("reports"),
) -> None:
    """Write daily and monthly reports. The default is yesterday and its month."""
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.reports.figures import Period
    from wetwell_tools.reports.files import label_of, month_of, write_report

    zone = _zone(timezone)
    today = datetime.now(zone).date()
    if not (day or month):
        day = str(today - timedelta(days=1))
        month = day[:7]
    periods = []
    if day:
        first = today if day == "today" else _date(day, "--day", 3)
        periods.append(Period(first, first, zone))
    if month:
        periods.append(month_of(_date(month, "--month", 2), zone))
    for period in periods:
        try:
            with opened(database) as stored:
                page, sheet, stations = write_report(
                    stored, period, out, service_hours, decimal_comma
                )
        except OSError as error:
            cure = "Close it in Excel, or choose another folder"
            raise InputError(f"--out: {error.filename}: {error.strerror}. {cure}.") from None
        console().print(f"Wrote {page} and {sheet}", soft_wrap=True)
        if not any(station.days for station in stations):
            console().print(f"No station has sent figures for {label_of(period)}.", style="yellow")


def _zone(name: str | None) -> tzinfo | None:
    if name and name not in (known := available_timezones()):
        hint = suggest(name, sorted(known), "Write it like Asia/Tokyo.")
        raise InputError(f"--timezone: there is no {name}. {hint}")
    return ZoneInfo(name) if name else None


def _date(text: str, option: str, parts: int) -> date:
    numbers = [int(part) for part in re.findall(r"\d{1,8}", unicodedata.normalize("NFKC", text))]
    try:
        if len(numbers) == parts and 2000 <= numbers[0] < 2100:
            return date(*[*numbers, 1][:3])
    except ValueError:
        pass
    example = "2027-01-31"[: 1 + 3 * parts]
    raise InputError(f"{option}: cannot read {text}. Write it like {example}.")
