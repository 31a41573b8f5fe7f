"""The stations as the database has them, for the page and the reports."""

import sqlite3
from dataclasses import dataclass
from functools import cached_property

from wetwell_station import glossary
from wetwell_station.errors import InputError, suggest
from wetwell_station.glossary import describe
from wetwell_tools.monitor.ledger import SILENT
from wetwell_tools.monitor.messages import Status


@dataclass(frozen=True)
class Member:
    id: int
    name: str
    heard: int
    online: bool
    retired: bool
    silent: bool
    status_json: str | None

    @cached_property
    def status(self) -> Status | None:
        return Status.model_validate_json(self.status_json) if self.status_json else None

    @property
    def alarms(self) -> list[str]:
        return self.status.alarms if self.status else []

    @property
    def troubled(self) -> bool:
        return self.silent or not self.online or bool(self.alarms)

    @property
    def urgency(self) -> tuple[bool, ...]:
        grave = any(n not in glossary.names_for() or describe(n)[1] != "minor" for n in self.alarms)
        return "high_water" in self.alarms, self.silent, grave, self.troubled


_MEMBERS = f"""SELECT id, name, heard, online, retired, EXISTS (SELECT 1 FROM troubles
    WHERE station = id AND subject = '{SILENT}' AND cleared IS NULL), status FROM stations"""


def members(database: sqlite3.Connection) -> list[Member]:
    return [Member(*row) for row in database.execute(f"{_MEMBERS} ORDER BY name")]


def member(database: sqlite3.Connection, name: str) -> Member:
    if row := database.execute(f"{_MEMBERS} WHERE name = ?", (name,)).fetchone():
        return Member(*row)
    known = [row[0] for row in database.execute("SELECT name FROM stations")]
    hint = suggest(name, known) if 0 < len(known) < 100 else "See the monitor's page for the names."
    raise InputError(f"No station called {name} has reported. {hint}")


def retire(database: sqlite3.Connection, name: str) -> None:
    station = member(database, name).id
    with database:
        database.execute("UPDATE stations SET retired = 1 WHERE id = ?", (station,))
        database.execute("DELETE FROM troubles WHERE station = ?", (station,))


def record_service(database: sqlite3.Connection, name: str, pump: int, now: int) -> int:
    """Returns the pump's run time so far."""
    station = member(database, name)
    pumps = station.status.pumps if station.status else []
    if not 1 <= pump <= len(pumps):
        raise InputError(f"{name} has reported no pump {pump}. Check the number.")
    with database:
        row = (station.id, pump, now, pumps[pump - 1].run_s)
        database.execute("INSERT INTO services VALUES (?, ?, ?, ?)", row)
    return row[3]
