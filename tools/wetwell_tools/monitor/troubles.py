"""Keeps what is wrong at each station, and writes a notice whenever that is news.

A trouble is announced at once. It is over only when it has stayed away for a while, so an alarm
that chatters makes two notices however often it comes and goes. One that comes back in earnest
before it is over is announced again, and needs a new acknowledgement.
"""

import json
import sqlite3
from collections.abc import Iterable

OVER_AFTER_S = 900
CHATTER_S = 120  # a return is in earnest if it was away this long, or then stands this long
RETURNS_APART_S = 900

MONITOR = 0  # in place of a station
SILENT = "silent"
NO_BROKER = "no_broker"
DEAF = "deaf"
NAME_CLASH = "name_clash"
NEVER_REPORTED = "never_reported"
INCIDENTS = ("gap", "events_lost", "crash", "rollback")


class Troubles:
    """The caller commits."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._run = database.execute

    def raised(self, station_id: int, subject: str, utc: int, times: int = 1) -> None:
        """`times` is 0 where the trouble is only seen to stand, and was not seen to begin."""
        key = station_id, subject
        known = self._run(
            "SELECT cleared, reannounced FROM troubles WHERE station = ? AND subject = ?", key
        ).fetchone()
        if not known:
            self._run(
                "INSERT INTO troubles (station, subject, times, since) VALUES (?, ?, ?, ?)",
                (*key, times, utc),
            )
            self._announce(*key, utc, 1)
            return
        cleared, reannounced = known
        if times:
            self._update(key, "times = times + ?", times)
        if cleared is not None:
            self._update(key, "cleared = NULL, returned = ?", utc)
            rested = reannounced is None or utc - reannounced >= RETURNS_APART_S
            if rested and utc - cleared >= CHATTER_S:
                self._announce_return(*key, utc)

    def cleared(self, station_id: int, subject: str, now: int) -> None:
        self._run(
            "UPDATE troubles SET cleared = ? WHERE station = ? AND subject = ? AND cleared IS NULL",
            (now, station_id, subject),
        )

    def reconcile(self, station_id: int, alarms: Iterable[str], now: int) -> None:
        """A status lists all that stands. Whatever else the station had is cleared: `silent`, and
        any alarm that a reboot or a lost event left standing."""
        alarms = list(alarms)
        self._run(
            """UPDATE troubles SET cleared = ? WHERE station = ? AND cleared IS NULL
            AND subject NOT IN (SELECT value FROM json_each(?))""",
            (now, station_id, json.dumps(alarms)),
        )
        for alarm in alarms:
            self.raised(station_id, alarm, now, times=0)

    def review(self, now: int) -> None:
        """Call it every few seconds."""
        returns = self._run(
            """SELECT station, subject FROM troubles WHERE cleared IS NULL AND returned <= ?
            AND (reannounced IS NULL OR reannounced <= ?)""",
            (now - CHATTER_S, now - RETURNS_APART_S),
        )
        for station, subject in returns.fetchall():
            self._announce_return(station, subject, now)
        # Escalation is timed from here, as an event may be hours old when it arrives.
        self._run("UPDATE troubles SET announced = ? WHERE announced IS NULL", (now,))
        ended = self._run(
            "DELETE FROM troubles WHERE cleared <= ? RETURNING station, subject, times, cleared",
            (now - OVER_AFTER_S,),
        )
        for station, subject, times, cleared in ended.fetchall():
            if subject not in INCIDENTS:
                self._write_notice(station, subject, cleared, True, times)

    def _announce_return(self, station: int, subject: str, now: int) -> None:
        since, times = self._run(
            "SELECT returned, times FROM troubles WHERE station = ? AND subject = ?",
            (station, subject),
        ).fetchone()
        self._update(
            (station, subject),
            """since = returned, returned = NULL, reannounced = ?, announced = NULL,
            acknowledged_by = NULL, acknowledged_at = NULL, note = ''""",
            now,
        )
        self._announce(station, subject, since, max(times, 2))

    def _announce(self, station: int, subject: str, utc: int, times: int) -> None:
        notice = self._write_notice(station, subject, utc, False, times)
        self._update((station, subject), "notice = ?", notice)

    def _write_notice(
        self, station: int, subject: str, utc: int, over: bool, times: int
    ) -> int | None:
        return self._run(
            """INSERT INTO notices (utc, station_id, station, subject, over, times)
            VALUES (?, ?, coalesce((SELECT name FROM stations WHERE id = ?), ''), ?, ?, ?)""",
            (utc, station, station, subject, over, times),
        ).lastrowid

    def _update(self, key: tuple[int, str], changes: str, value: object) -> None:
        self._run(f"UPDATE troubles SET {changes} WHERE station = ? AND subject = ?", (value, *key))
