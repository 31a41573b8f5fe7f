"""One station's past, put together from its events."""

import sqlite3
from dataclasses import dataclass


@dataclass
class Spell:
    """A run of a pump, or an alarm from raised to cleared."""

    what: str | int
    since: int
    dated: bool
    why: str = ""
    until: int | None = None
    ended: str = ""


def _spells(
    database: sqlite3.Connection, station: int, begins: str, ends: str, since: int
) -> list[Spell]:
    """Newest first. A boot ends whatever stood, at some time before it."""
    spells: list[Spell] = []
    standing: dict[str | int, Spell] = {}
    for event in database.execute(
        """SELECT * FROM events WHERE station = ? AND name IN (?, ?, 'boot') AND utc >= ?
        ORDER BY rowid""",
        (station, begins, ends, since),
    ):
        what, detail = event["pump"] or event["detail"] or "", event["detail"] or ""
        if event["name"] == begins:
            standing[what] = Spell(what, event["utc"], event["dated"], detail)
            spells.append(standing[what])
            continue
        for key in list(standing) if event["name"] == "boot" else [what]:
            if spell := standing.pop(key, None):
                spell.until, spell.ended = (
                    event["utc"],
                    "boot" if event["name"] == "boot" else detail,
                )
    return spells[::-1]


def runs(database: sqlite3.Connection, station: int, since: int) -> list[Spell]:
    return _spells(database, station, "start", "stop", since)


def alarms(database: sqlite3.Connection, station: int, since: int) -> list[Spell]:
    return _spells(database, station, "alarm", "clear", since)


def levels(database: sqlite3.Connection, station: int, since: int) -> list[tuple[int, int | None]]:
    query = "SELECT utc, level_mm FROM samples WHERE station = ? AND utc >= ? ORDER BY utc"
    return [(utc, level_mm) for utc, level_mm in database.execute(query, (station, since))]
