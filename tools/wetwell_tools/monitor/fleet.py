"""The stations as the database has them, for the page and the reports."""

import json
import sqlite3
from dataclasses import dataclass
from functools import cached_property

from wetwell_sim.inflow.table import plain
from wetwell_station.errors import InputError, suggest
from wetwell_tools.monitor import history
from wetwell_tools.monitor.ledger import MISSED_STATUSES, SILENCE_MARGIN_S
from wetwell_tools.monitor.messages import GRAVE, HIGH_WATER, NO_ALARM, Status
from wetwell_tools.monitor.station_list import Place as Place
from wetwell_tools.monitor.troubles import NAME_CLASH, SILENT

STATES = ("", "trouble", "silent")
LOOK_BACK_S = 900
RISE_S = (30, 180)  # the least over which a rise is measured, and enough
RIPPLE_MM = 20


@dataclass(frozen=True)
class Member:
    id: int
    name: str
    heard: int
    """With `never_reported`, when it was listed."""
    online: bool
    retired: bool
    silent: bool
    status_json: str | None
    never_reported: bool = False
    name_clash: bool = False
    current: bool = True
    status_s: int = 60
    place: Place | None = None

    @cached_property
    def status(self) -> Status | None:
        return Status.model_validate_json(self.status_json) if self.status_json else None

    @property
    def alarms(self) -> list[str]:
        return self.status.alarms if self.status else []

    @property
    def troubled(self) -> bool:
        return self.silent or not self.online or self.name_clash or bool(self.alarms)

    @property
    def urgency(self) -> tuple[bool, ...]:
        gravity = self.status.gravity if self.status else NO_ALARM
        return gravity == HIGH_WATER, self.silent, gravity >= GRAVE, self.troubled

    def stale(self, now: int) -> bool:
        """Its status cannot be taken for the present, be it the station's fault or ours."""
        overdue = now - self.heard > MISSED_STATUSES * self.status_s + SILENCE_MARGIN_S
        return overdue or self.silent or not (self.online and self.current and self.status_json)


def _has(subject: str) -> str:
    return f"id IN (SELECT station FROM troubles WHERE subject = '{subject}' AND cleared IS NULL)"


_FROM = "FROM stations LEFT JOIN places USING (name)"
_MEMBERS = f"""SELECT id, name, heard, online, retired, EXISTS (SELECT 1 FROM troubles
    WHERE station = id AND subject = '{SILENT}' AND cleared IS NULL), status, never_reported,
    EXISTS (SELECT 1 FROM troubles
    WHERE station = id AND subject = '{NAME_CLASH}' AND cleared IS NULL), current, status_s,
    address, latitude, longitude, station_group, notes {_FROM}
    WHERE NOT (never_reported AND retired)"""
# `Member.stale`, `troubled` and `urgency` again, so that only the stations shown are parsed.
_STALE = f"""(:now - heard > {MISSED_STATUSES} * status_s + {SILENCE_MARGIN_S}
    OR NOT (online AND current) OR status IS NULL OR {_has(SILENT)})"""
_TROUBLED = f"(gravity OR NOT online OR {_has(SILENT)} OR {_has(NAME_CLASH)})"
_URGENT_FIRST = f"""gravity = {HIGH_WATER} DESC, {_has(SILENT)} DESC, gravity >= {GRAVE} DESC,
    {_TROUBLED} DESC, {_STALE} DESC, name"""
_IN_STATE = {"": "1", "trouble": f"({_TROUBLED} OR {_STALE})", "silent": _STALE}


def _member(row: sqlite3.Row) -> Member:
    *given, address, latitude, longitude, group, notes = row
    given.append(None if address is None else Place(address, latitude, longitude, group, notes))
    return Member(*given)


def members(database: sqlite3.Connection) -> list[Member]:
    return [_member(row) for row in database.execute(f"{_MEMBERS} ORDER BY name")]


def member(database: sqlite3.Connection, name: str) -> Member:
    if row := database.execute(f"{_MEMBERS} AND name = ?", (name,)).fetchone():
        return _member(row)
    known = [row[0] for row in database.execute("SELECT name FROM stations LIMIT 100")]
    hint = suggest(name, known) if 0 < len(known) < 100 else "See the monitor's page for the names."
    raise InputError(f"No station called {name} has reported. {hint}")


def search(
    database: sqlite3.Connection,
    now: int,
    text: str = "",
    group: str = "",
    state: str = "",
    offset: int = 0,
    limit: int = 100,
) -> tuple[list[Member], int]:
    """Some of the stations in service that match, the most urgent first, and how many match.

    Each word of `text` must be in the name, address, group or notes. The state "silent" is
    every stale station, and "trouble" is those and the troubled.
    """
    if state not in STATES:
        raise InputError(f"There is no state {state}. Use trouble or silent, or leave it empty.")
    where = f"FROM stations WHERE NOT retired AND {_IN_STATE[state]}"
    given: dict[str, object] = {"now": now, "group": group, "offset": offset, "limit": limit}
    if group:
        where += " AND name IN (SELECT name FROM places WHERE station_group = :group)"
    if words := plain(text).casefold().split():
        where += " AND id IN (SELECT value FROM json_each(:ids))"
        given["ids"] = json.dumps(_mentioning(database, words))
    (total,) = database.execute(f"SELECT count(*) {where}", given).fetchone()
    page = f"SELECT id {where} ORDER BY {_URGENT_FIRST} LIMIT :limit OFFSET :offset"
    rows = database.execute(f"{_MEMBERS} AND id IN ({page}) ORDER BY {_URGENT_FIRST}", given)
    return [_member(row) for row in rows], total


def _mentioning(database: sqlite3.Connection, words: list[str]) -> list[int]:
    """SQLite folds only ASCII. All come as one row, as each row would queue for Python's lock."""
    (everything,) = database.execute(
        f"""SELECT json_group_object(CAST(id AS TEXT),
        name || ' ' || coalesce(address || ' ' || station_group || ' ' || notes, '')) {_FROM}"""
    ).fetchone()
    folded = ((key, plain(about).casefold()) for key, about in json.loads(everything).items())
    return [int(key) for key, about in folded if all(word in about for word in words)]


def groups(database: sqlite3.Connection) -> list[str]:
    query = "SELECT DISTINCT station_group FROM places WHERE station_group != '' ORDER BY 1"
    return [group for (group,) in database.execute(query)]


def overflow_in_s(database: sqlite3.Connection, station_id: int, now: int) -> int | None:
    """If the level goes on rising as it has just done. None if it is not, or is not known.

    It errs on the early side, as the sewer stores water too once the level is above its inlet.
    """
    row = database.execute(f"{_MEMBERS} AND id = ?", (station_id,)).fetchone()
    station = _member(row) if row else None
    if not station or station.stale(now) or not station.status:
        return None
    if (level_mm := station.status.level_mm) is None:
        return None
    if (room_mm := station.status.levels.overflow_mm - level_mm) <= 0:
        return 0
    since = station.heard - max(LOOK_BACK_S, 2 * station.status_s)
    rate = _rise_mm_s(history.samples(database, station_id, since), station.heard, level_mm)
    return max(0, round(room_mm / rate) - (now - station.heard)) if rate else None


def _rise_mm_s(samples: list[history.Point], utc: int, level_mm: int) -> float | None:
    """Looks back no further than it must, and never past the trough where the pumps stopped."""
    low_mm, span_s = level_mm, 0
    for then, then_mm in reversed(samples):
        if then_mm is None or then_mm > low_mm + RIPPLE_MM:
            break
        if then_mm < low_mm:
            low_mm, span_s = then_mm, utc - then
        if span_s >= RISE_S[1] and level_mm - low_mm > RIPPLE_MM:
            break
    rising = span_s >= RISE_S[0] and level_mm - low_mm > RIPPLE_MM
    return (level_mm - low_mm) / span_s if rising else None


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
