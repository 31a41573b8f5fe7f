"""What the person on call does: acknowledge and mute. Each is audited and committed."""

import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime

from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_tools.monitor import audit

LONGEST_MUTE_S = 7 * 86400
LONGEST_NOTE = 500


@dataclass(frozen=True)
class Standing:
    station_id: int
    subject: str
    since: int
    acknowledged_by: str | None
    acknowledged_at: int | None
    note: str


@dataclass(frozen=True)
class Mute:
    until: int
    who: str
    note: str


def acknowledge(
    db: sqlite3.Connection, station_id: int, subject: str | None, who: str, note: str, now: int
) -> int:
    """Stops the repeats and escalation of one subject, or of all that stand at the station.

    Returns how many were waiting for it. The first to acknowledge keeps the credit.
    """
    _check(note)
    with db:
        answered = db.execute(
            """UPDATE troubles SET acknowledged_by = ?, acknowledged_at = ?, note = ?,
            returned = NULL WHERE station = ? AND subject = coalesce(?, subject)
            AND cleared IS NULL AND acknowledged_at IS NULL RETURNING subject""",
            (who, now, note, station_id, subject),
        ).fetchall()
        if answered:
            subjects = ", ".join(sorted(row[0] for row in answered))
            _record(db, now, who, "acknowledge", station_id, subjects, note)
    return len(answered)


def mute(
    db: sqlite3.Connection, station_id: int, until: int, who: str, note: str, now: int
) -> None:
    """What still stands at `until` is announced then."""
    _check(note)
    if not now < until <= now + LONGEST_MUTE_S:
        days = LONGEST_MUTE_S // 86400
        raise InputError(tr("A mute must end within the next {days} days.", days=days))
    with db:
        db.execute("REPLACE INTO mutes VALUES (?, ?, ?, ?)", (station_id, until, who, note))
        end = datetime.fromtimestamp(until, UTC).astimezone().isoformat(" ", "minutes")
        _record(db, now, who, "mute", station_id, f"until {end}", note)


def unmute(db: sqlite3.Connection, station_id: int, who: str, now: int) -> None:
    with db:
        ending = "UPDATE mutes SET until = ? WHERE station = ? AND until > ?"
        if db.execute(ending, (now, station_id, now)).rowcount:
            _record(db, now, who, "unmute", station_id)


def standing(db: sqlite3.Connection, station_id: int | None = None) -> list[Standing]:
    """Oldest first. The monitor's own troubles are those of station 0."""
    where, values = ("", ()) if station_id is None else ("AND station = ?", (station_id,))
    rows = db.execute(
        f"""SELECT station, subject, since, acknowledged_by, acknowledged_at, note FROM troubles
        WHERE cleared IS NULL {where} ORDER BY since, station, subject""",
        values,
    )
    return [Standing(*row) for row in rows]


def mutes(db: sqlite3.Connection, now: int) -> dict[int, Mute]:
    rows = db.execute("SELECT station, until, who, note FROM mutes WHERE until > ?", (now,))
    return {station: Mute(*rest) for station, *rest in rows}


def _check(note: str) -> None:
    if len(note) > LONGEST_NOTE:
        raise InputError(tr("Shorten the note to {count} characters.", count=LONGEST_NOTE))


def _record(
    db: sqlite3.Connection, now: int, who: str, action: str, station_id: int, *details: str
) -> None:
    named = db.execute("SELECT name FROM stations WHERE id = ?", (station_id,)).fetchone()
    audit.record(db, now, who, action, named[0] if named else "", ": ".join(filter(None, details)))
