"""What each target is owed: new notices, repeats and escalations. Each method commits."""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wetwell_tools.monitor.database import one
from wetwell_tools.monitor.oncall.subjects import MINOR, URGENT, rank, severity
from wetwell_tools.monitor.oncall.targets import Route, Target
from wetwell_tools.monitor.troubles import INCIDENTS, MONITOR

INHERITED_S = 7 * 86400

# For a row of `notices`: its station's group and mute.
_STATION = """LEFT JOIN stations ON stations.id = notices.station_id
    LEFT JOIN places ON places.name = coalesce(stations.name, notices.station)
    LEFT JOIN mutes ON mutes.station = notices.station_id"""
_FACTS = f"""notices.id, station_id, notices.subject, coalesce(mutes.until, 0) AS muted_until,
    iif(station_id = {MONITOR}, NULL, coalesce(station_group, '')) AS station_group"""
_KEY = "target = ? AND station = ? AND subject = ?"


class Item(NamedTuple):
    notice: int
    utc: int
    station_id: int
    station: str
    subject: str
    over: bool
    times: int
    reminder: bool
    failures: int
    opened_by: int | None


def enrol(db: sqlite3.Connection, targets: list[Target], now: int) -> None:
    """New targets take over what is owed to those that have gone, as when a URL is corrected."""
    with db:
        db.execute("UPDATE deliveries SET label = NULL, failing_since = NULL")
        places = dict(map(tuple, db.execute("SELECT target, notice FROM deliveries")))
        gone = places.keys() - {target.id for target in targets}
        heirs = [target for target in targets if target.id not in places and not target.is_log]
        for target in targets:
            _join(db, target)
        for old in gone if heirs else ():
            for heir in heirs:
                _inherit(db, heir, old, places[old], now - INHERITED_S)
            for table in ("deliveries", "outbox", "told"):
                db.execute(f"DELETE FROM {table} WHERE target = ?", (old,))


def _join(db: sqlite3.Connection, target: Target) -> None:
    db.execute(
        """INSERT INTO deliveries (target, notice, label)
        VALUES (?, (SELECT coalesce(max(id), 0) FROM notices), ?)
        ON CONFLICT DO UPDATE SET label = coalesce(label, excluded.label)""",
        (target.id, target.label),
    )


def _inherit(db: sqlite3.Connection, heir: Target, old: str, place: int, since: int) -> None:
    def taken(table: str) -> Iterator[sqlite3.Row]:
        query = f"""SELECT {_FACTS}, {table}.* FROM {table}
            JOIN notices ON notices.id = abs(notice) {_STATION} WHERE target = ?"""
        for row in db.execute(query, (old,)).fetchall():
            if _delay_s(heir.routes, row) is not None:
                yield row

    for row in taken("outbox"):
        if row["queued"] >= since and not row["reminder"]:
            owed = (heir.id, row["station"], row["subject"], row["over"], row["id"], row["queued"])
            db.execute("INSERT OR IGNORE INTO outbox VALUES (?, ?, ?, ?, ?, ?, 0, 0)", owed)
    # The heir may close these incidents. The notice is negated, as the heir has not had it.
    for row in taken("told"):
        told = (heir.id, row["station"], row["subject"], -row["id"], row["utc"], row["opened_by"])
        db.execute("INSERT OR IGNORE INTO told VALUES (?, ?, ?, ?, ?, 0, ?)", told)
    if unseen := one(db, "SELECT min(id) FROM notices WHERE id > ? AND utc >= ?", place, since):
        rewind = "UPDATE deliveries SET notice = min(notice, ?) WHERE target = ?"
        db.execute(rewind, (unseen - 1, heir.id))


def _delay_s(routes: Iterable[Route], row: sqlite3.Row) -> int | None:
    """None if the trouble is not for these routes."""
    asked = row["station_group"], severity(row["subject"])
    return min((route.after_s for route in routes if route.takes(*asked)), default=None)


class Outbox:
    def __init__(self, db: sqlite3.Connection, target: Target) -> None:
        self._db = db
        self._target = target
        self._id = target.id

    def join(self) -> None:
        with self._db:
            _join(self._db, self._target)

    def take_notices(self, now: int) -> bool:
        """Takes in those written since the last call. True if an urgent one is among them."""
        run, routes, urgent = self._db.execute, self._target.on_duty(now), False
        fresh = run(
            f"""SELECT {_FACTS}, over FROM notices {_STATION}
            WHERE notices.id > (SELECT notice FROM deliveries WHERE target = ?) ORDER BY 1""",
            (self._id,),
        ).fetchall()
        if not fresh:
            return False
        with self._db:
            run("UPDATE deliveries SET notice = ? WHERE target = ?", (fresh[-1]["id"], self._id))
            for row in fresh:
                key = self._id, row["station_id"], row["subject"]
                if row["over"]:
                    wanted = self._knows(key)
                else:
                    run(f"DELETE FROM outbox WHERE {_KEY} AND over", key)  # no longer true
                    wanted = _delay_s(routes, row) == 0 and row["muted_until"] <= now
                    urgent |= wanted and severity(row["subject"]) == URGENT
                if wanted or self._target.is_log:
                    self._add(row, now, over=row["over"])
        return urgent

    def take_unanswered(self, now: int, repeating: bool) -> None:
        """Takes in what stands unacknowledged, if this target has not had it or is due a repeat."""
        target, routes = self._target, self._target.on_duty(now)
        if target.is_log or not routes:
            return
        rows = self._db.execute(
            f"""SELECT {_FACTS}, announced, told.notice >= troubles.notice AS had
            FROM troubles JOIN notices ON notices.id = troubles.notice {_STATION}
            LEFT JOIN told ON (told.target, told.station, told.subject)
                = (:id, troubles.station, troubles.subject)
            WHERE cleared IS NULL AND acknowledged_at IS NULL AND muted_until <= :now
            AND troubles.notice <= (SELECT notice FROM deliveries WHERE target = :id)
            AND (had IS NOT 1 OR repeats < :repeats AND told.utc <= :now - :repeat_s)
            AND NOT EXISTS (SELECT 1 FROM outbox WHERE (target, station, subject, over)
                = (:id, troubles.station, troubles.subject, 0))""",
            {
                "id": self._id,
                "now": now,
                "repeats": target.repeats if repeating else 0,
                "repeat_s": target.repeat_s,
            },
        ).fetchall()
        with self._db:
            for row in rows:
                delay_s = _delay_s(routes, row)
                if delay_s is None or row["subject"] in INCIDENTS:
                    continue
                announced = now if row["announced"] is None else row["announced"]
                if row["had"]:
                    due = severity(row["subject"]) != MINOR
                else:
                    due = not delay_s or now - max(announced, row["muted_until"]) >= delay_s
                if due:
                    self._add(row, now, reminder=bool(row["had"] or delay_s))

    def waiting(self, now: int) -> list[Item]:
        """Worst first, and clears last. What has been muted or answered meanwhile is dropped."""
        if not one(self._db, "SELECT EXISTS (SELECT 1 FROM outbox WHERE target = ?)", self._id):
            return []
        if not self._target.is_log:
            self._withdraw(now)
        rows = self._db.execute(
            """SELECT notices.id, notices.utc, station_id, coalesce(stations.name, notices.station),
            outbox.subject, outbox.over, times, reminder, failures, opened_by
            FROM outbox JOIN notices ON notices.id = outbox.notice
            LEFT JOIN stations ON stations.id = station_id
            LEFT JOIN told ON (told.target, told.station, told.subject)
                = (outbox.target, outbox.station, outbox.subject)
            WHERE outbox.target = ? ORDER BY 1""",
            (self._id,),
        )
        # A clear has no stand-in at a service that keeps incidents, so refused ones take turns.
        return sorted(
            (Item(*row) for row in rows),
            key=lambda item: (item.over, item.over and item.failures, rank(item.subject)),
        )

    def still_open(self, clears: list[Item]) -> bool:
        """Whether a trouble that is not yet over shares the incident of these clears."""
        query = """SELECT EXISTS (SELECT 1 FROM told JOIN troubles USING (station, subject)
            WHERE target = ? AND opened_by = ?)"""
        return bool(one(self._db, query, self._id, clears[0].opened_by))

    def settle(self, items: list[Item], now: int, opened_by: int) -> None:
        """These need not be sent again."""
        run = self._db.execute
        with self._db:
            for item in sorted(items, key=lambda item: item.over):
                key = self._id, item.station_id, item.subject
                run(f"DELETE FROM outbox WHERE {_KEY} AND over = ?", (*key, item.over))
                if item.over:
                    run(f"DELETE FROM told WHERE {_KEY}", key)
                elif item.subject not in INCIDENTS:
                    run(
                        """INSERT INTO told VALUES (?, ?, ?, ?, ?, 0, ?) ON CONFLICT DO UPDATE SET
                        repeats = iif(notice = excluded.notice, repeats + 1, 0),
                        notice = excluded.notice, utc = excluded.utc""",
                        (*key, item.notice, now, opened_by),
                    )

    def failed(self, items: list[Item], now: int) -> None:
        with self._db:
            self._db.execute(
                "UPDATE deliveries SET failing_since = coalesce(failing_since, ?) WHERE target = ?",
                (now, self._id),
            )
            self._db.executemany(
                f"UPDATE outbox SET failures = failures + 1 WHERE {_KEY} AND over = ?",
                [(self._id, item.station_id, item.subject, item.over) for item in items],
            )

    def working(self) -> None:
        with self._db:
            recovery = "UPDATE deliveries SET failing_since = NULL WHERE target = ?"
            self._db.execute(recovery, (self._id,))

    def _knows(self, key: tuple[str, int, str]) -> bool:
        query = f"""SELECT EXISTS (SELECT 1 FROM told WHERE {_KEY})
            OR EXISTS (SELECT 1 FROM outbox WHERE {_KEY} AND NOT reminder)"""
        return bool(one(self._db, query, *key, *key))

    def _add(self, row: sqlite3.Row, now: int, over: bool = False, reminder: bool = False) -> None:
        self._db.execute(
            """INSERT INTO outbox VALUES (?, ?, ?, ?, ?, ?, ?, 0)
            ON CONFLICT DO UPDATE SET notice = excluded.notice, reminder = excluded.reminder""",
            (self._id, row["station_id"], row["subject"], over, row["id"], now, reminder),
        )

    def _withdraw(self, now: int) -> None:
        with self._db:
            self._db.execute(
                """DELETE FROM outbox WHERE target = ? AND NOT over
                AND (station IN (SELECT station FROM mutes WHERE until > ?)
                OR reminder AND NOT EXISTS (SELECT 1 FROM troubles
                    WHERE (station, subject) = (outbox.station, outbox.subject)
                    AND cleared IS NULL AND acknowledged_at IS NULL))""",
                (self._id, now),
            )
            self._db.execute(
                """UPDATE deliveries SET failing_since = NULL WHERE target = :id
                AND NOT EXISTS (SELECT 1 FROM outbox WHERE target = :id)""",
                {"id": self._id},
            )
