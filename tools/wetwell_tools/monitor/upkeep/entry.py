"""Turns what a technician typed, on the command line or in the form, into a record."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import date

from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_tools.monitor.fleet import Member
from wetwell_tools.monitor.upkeep.records import PUMP_WORKS, WHOLE_STATION, WORKS, Record

LONGEST_NOTES = 2000
EARLIEST = date(1950, 1, 1)
READINGS = {
    "insulation": (100_000, "MΩ"),
    "voltage": (7200, "V"),
    "current": (2000, "A"),
    "hours": (1_000_000, "h"),
}
"""The most that each can be, and its unit."""

# A comma before three digits might part thousands or decimals, so it is not guessed at.
_NUMBER = re.compile(r"[0-9]+(\.[0-9]*|,[0-9]{1,2})?|\.[0-9]+")
_DATE = re.compile(r"([0-9]{4})[-/.年]([0-9]{1,2})[-/.月]([0-9]{1,2})日?")


class BadField(InputError):
    """The command names the field by its flag, and the page by its label."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"--{field}: {problem}")
        self.field, self.problem = field, problem


def read(typed: Mapping[str, str], station: Member, who: str, today: date) -> Record:
    """The keys are the command's flags. A field that is empty was not given."""

    def field(name: str) -> str:
        return unicodedata.normalize("NFKC", typed.get(name, "")).strip()

    day, work = _day(field("date"), today), _work(field("work"))
    readings = {name: _reading(name, field(name)) for name in READINGS}
    needs_pump = work in PUMP_WORKS or any(value is not None for value in readings.values())
    pump = _pump(field("pump"), station, needs_pump)
    hours = _meter(station, pump, day) if readings["hours"] is None else readings["hours"]
    return Record(
        day,
        work,
        pump,
        insulation_mohm=readings["insulation"],
        voltage_v=readings["voltage"],
        current_a=readings["current"],
        hours=hours,
        who=_printable(who),
        notes=_notes(typed.get("notes", "")),
    )


def pumps_of(station: Member) -> list[int]:
    return [pump.number for pump in station.status.pumps] if station.status else []


def _day(text: str, today: date) -> date:
    day = None if text else today
    if match := _DATE.fullmatch(text):
        with suppress(ValueError):
            day = date(*map(int, match.groups()))
    if not day or day < EARLIEST:
        raise BadField("date", tr("Write a date from 1950 on, like {today}.", today=today))
    if day > today:
        raise BadField("date", tr("That is in the future. Give {today} or earlier.", today=today))
    return day


def _work(text: str) -> str:
    if text and text not in WORKS:
        raise BadField("work", tr("Choose one of: {choices}.", choices=", ".join(WORKS)))
    return text or "inspection"


def _reading(name: str, text: str) -> float | None:
    if not text:
        return None
    most, unit = READINGS[name]
    if _NUMBER.fullmatch(text) and (value := float(text.replace(",", "."))) <= most:
        return value
    cure = tr("Give a plain number from 0 to {most}, in {unit}, like 12.5.", most=most, unit=unit)
    raise BadField(name, cure)


def _pump(text: str, station: Member, needed: bool) -> int:
    if not (text or needed):
        return WHOLE_STATION
    if not (pumps := list(map(str, pumps_of(station)))):
        raise BadField("pump", tr("No pump has reported here yet. Put the readings in the notes."))
    if not text and len(pumps) == 1:
        return int(pumps[0])
    if text not in pumps:
        raise BadField("pump", tr("Choose one of: {choices}.", choices=", ".join(pumps)))
    return int(text)


def _meter(station: Member, number: int, day: date) -> float | None:
    """The latest status says nothing of what the meter read on a day before it."""
    if not station.status or day < date.fromtimestamp(station.heard):
        return None
    return next((pump.run_s / 3600 for pump in station.status.pumps if pump.number == number), None)


def _notes(text: str) -> str:
    notes = "\n".join(map(_printable, text.splitlines())).strip()
    if len(notes) > LONGEST_NOTES:
        raise BadField("notes", tr("Shorten them to {most} characters.", most=LONGEST_NOTES))
    return notes


def _printable(line: str) -> str:
    """Without what a terminal would obey, or SQLite could not store."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", line)
