"""Enters messages in the database, and passes on what they say is wrong."""

import sqlite3

from wetwell_tools.monitor.database import one
from wetwell_tools.monitor.messages import Event, Link, Status
from wetwell_tools.monitor.troubles import INCIDENTS as INCIDENTS
from wetwell_tools.monitor.troubles import MONITOR as MONITOR
from wetwell_tools.monitor.troubles import NO_BROKER as NO_BROKER
from wetwell_tools.monitor.troubles import OVER_AFTER_S as OVER_AFTER_S
from wetwell_tools.monitor.troubles import SILENT as SILENT
from wetwell_tools.monitor.troubles import Troubles

MAX_STATIONS = 20_000
MISSED_STATUSES = 3
SILENCE_MARGIN_S = 30
SAMPLES_KEPT_S = 7 * 86400
CLOCK_AHEAD_S = 3600


class Ledger:
    """The caller commits."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._run = database.execute
        self._troubles = Troubles(database)
        self._ids: dict[str, int] = dict(map(tuple, self._run("SELECT name, id FROM stations")))

    def enter(self, message: Link | Status | Event, now: int, retained: bool = False) -> None:
        """A retained message may be of any age, so it does not show that the station is alive."""
        station = self._station(message.station, now)
        if isinstance(message, Link):
            self._run("UPDATE stations SET online = ? WHERE id = ?", (message.online, station))
        elif isinstance(message, Event):
            self._enter_event(station, message, now)
        elif not retained or self._lacks_status(station):
            self._enter_status(station, message, now, retained)

    def review(self, now: int, listening_since: int | None) -> None:
        """No station is called silent for time in which the monitor could not have heard it."""
        if listening_since is not None:
            overdue = self._run(
                """SELECT id FROM stations WHERE NOT retired AND max(heard, ?) + ? * status_s < ?
                AND id NOT IN
                (SELECT station FROM troubles WHERE subject = ? AND cleared IS NULL)""",
                (listening_since, MISSED_STATUSES, now - SILENCE_MARGIN_S, SILENT),
            )
            for (station,) in overdue.fetchall():
                self.raised(station, SILENT, now)
        self._troubles.review(now)

    def raised(self, station: int, subject: str, utc: int, times: int = 1) -> None:
        self._troubles.raised(station, subject, utc, times)

    def cleared(self, station: int, subject: str, now: int) -> None:
        self._troubles.cleared(station, subject, now)

    def _station(self, name: str, now: int) -> int:
        if name not in self._ids:
            if len(self._ids) >= MAX_STATIONS:
                raise ValueError(f"beyond the limit of {MAX_STATIONS} stations")
            insert = "INSERT INTO stations (name, heard) VALUES (?, ?) RETURNING id"
            self._ids[name] = one(self._database, insert, name, now)
        return self._ids[name]

    def _lacks_status(self, station: int) -> bool:
        return bool(
            one(self._database, "SELECT status IS NULL FROM stations WHERE id = ?", station)
        )

    def _enter_status(self, station: int, status: Status, now: int, retained: bool) -> None:
        self._run(
            "UPDATE stations SET status = ?, status_s = ? WHERE id = ?",
            (status.model_dump_json(), status.status_s, station),
        )
        self._troubles.reconcile(station, status.alarms, now)
        if retained:
            return
        self._run(
            "UPDATE stations SET heard = ?, online = 1, retired = 0 WHERE id = ?", (now, station)
        )
        self._run("REPLACE INTO samples VALUES (?, ?, ?)", (station, now, status.level_mm))
        self._run(
            "DELETE FROM samples WHERE station = ? AND utc < ?", (station, now - SAMPLES_KEPT_S)
        )

    def _enter_event(self, station: int, event: Event, now: int) -> None:
        dated = event.utc is not None and event.utc <= now + CLOCK_AHEAD_S
        utc = event.utc if dated and event.utc else now
        detail = event.figures.model_dump_json() if event.figures else event.detail
        if event.name == "day" and not event.figures:
            raise ValueError("a day without its figures")
        row = (station, event.boot, event.number, utc, now, dated, event.name, event.pump, detail)
        if not self._run("INSERT OR IGNORE INTO events VALUES (?,?,?,?,?,?,?,?,?)", row).rowcount:
            return
        if event.name == "alarm" and detail:
            self.raised(station, detail, utc)
        elif event.name == "clear" and detail:
            self.cleared(station, detail, now)
        elif event.name in INCIDENTS:
            self.raised(station, event.name, utc)
