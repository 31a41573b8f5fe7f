"""Inspections and other work, as the database has them. Each change is audited and committed."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from wetwell_station.errors import InputError
from wetwell_tools.monitor import audit
from wetwell_tools.monitor.fleet import Member

WHOLE_STATION = 0
PUMP_WORKS = ("service", "overhaul", "new-pump")
WORKS = ("inspection", *PUMP_WORKS, "new-panel", "new-sensor", "installed")


@dataclass(frozen=True)
class Record:
    day: date
    work: str = "inspection"
    pump: int = WHOLE_STATION
    insulation_mohm: float | None = None
    voltage_v: float | None = None
    current_a: float | None = None
    hours: float | None = None
    """On the controller's meter."""
    who: str = ""
    notes: str = ""
    id: int = 0

    def concerns(self, pump: int) -> bool:
        return self.pump in (pump, WHOLE_STATION)


def of_station(database: sqlite3.Connection, station_id: int) -> list[Record]:
    """Oldest first."""
    rows = database.execute(
        """SELECT day, work, pump, insulation_mohm, voltage_v, current_a, hours, who, notes, id
        FROM inspections WHERE station = ? ORDER BY day, id""",
        (station_id,),
    )
    return [Record(date.fromisoformat(day), *rest) for day, *rest in rows]


def services(database: sqlite3.Connection, station_id: int) -> list[Record]:
    """Those of `wetwell serviced`, which have a table of their own."""
    query = "SELECT utc, pump, run_s FROM services WHERE station = ? ORDER BY rowid"
    return [
        Record(date.fromtimestamp(utc), "service", pump, hours=run_s / 3600)
        for utc, pump, run_s in database.execute(query, (station_id,))
    ]


def add(database: sqlite3.Connection, station: Member, record: Record, now: int) -> int:
    """Returns the record's number."""
    with database:
        (number,) = database.execute(
            """INSERT INTO inspections VALUES (NULL, :station, :day, :work, :pump,
            :insulation_mohm, :voltage_v, :current_a, :hours, :who, :notes) RETURNING id""",
            vars(record) | {"station": station.id, "day": str(record.day)},
        ).fetchone()
        audit.record(database, now, record.who, "inspect", station.name, _summary(number, record))
    return int(number)


def remove(database: sqlite3.Connection, station: Member, number: int, who: str, now: int) -> None:
    found = {record.id: record for record in of_station(database, station.id)}
    if number not in found:
        raise InputError(f"--remove: {station.name} has no record {number}. List them without it.")
    with database:
        database.execute("DELETE FROM inspections WHERE id = ?", (number,))
        summary = _summary(number, found[number])
        audit.record(database, now, who, "inspect_remove", station.name, summary)


def _summary(number: int, record: Record) -> str:
    """Enough to enter a removed record again."""
    readings = (
        (record.insulation_mohm, "MΩ"),
        (record.voltage_v, "V"),
        (record.current_a, "A"),
        (record.hours, "h"),
    )
    parts = [f"#{number} {record.day} {record.work}", f"pump {record.pump}" if record.pump else ""]
    parts += [f"{value:g} {unit}" for value, unit in readings if value is not None]
    return ", ".join(filter(None, [*parts, record.notes]))
