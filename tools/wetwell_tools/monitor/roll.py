"""Which station a message belongs to, when boards are swapped or two are given one name.

A new serial number under a known name is taken for a swap. If the board that it replaced then
speaks again without having restarted, both are running, and the newcomer becomes a twin: a
station of its own, called `NAME [SERIAL]`.
"""

import sqlite3
from typing import NamedTuple

from wetwell_tools.monitor import places
from wetwell_tools.monitor.database import one
from wetwell_tools.monitor.messages import Status
from wetwell_tools.monitor.troubles import NEVER_REPORTED, Troubles


class Entry(NamedTuple):
    id: int
    name: str
    board: str | None
    heard: int
    retired: bool
    never_reported: bool
    status_json: str | None


class Roll:
    """The caller commits."""

    def __init__(self, database: sqlite3.Connection, most: int) -> None:
        self._database = database
        self._run = database.execute
        self._most = most

    def named(self, name: str, now: int) -> Entry:
        """Enrols a station that is new."""
        if not (entry := self._where("name = ?", name)):
            places.respell(self._database, name)
            entry = self._where("name = ?", name) or self._enrol(name, now)
        if entry.never_reported:
            self._run(
                """UPDATE stations SET never_reported = 0, retired = 0, online = 1, heard = ?
                WHERE id = ?""",
                (now, entry.id),
            )
            Troubles(self._database).cleared(entry.id, NEVER_REPORTED, now)
        return entry

    def twin(self, named: Entry, board: str | None) -> Entry | None:
        """A twin inherits the name only once its holder has been renamed or retired."""
        if not board or named.board in (None, board) or named.retired:
            return None
        return self._where("twin_of = ? AND board = ?", named.id, board)

    def has_twin(self, named: Entry) -> bool:
        return bool(self._where("twin_of = ? AND NOT retired", named.id))

    def hand_over(self, named: Entry, status: Status, heard_before: bool) -> None:
        """To the board that sent `status`. `heard_before` is of this boot, under this name."""
        last = Status.model_validate_json(named.status_json) if named.status_json else None
        if heard_before and named.board and not named.retired:
            self._set_apart(named)
        elif last and last.board not in (None, status.board):
            row = named.id, last.board, named.heard, last.today.model_dump_json()
            self._run("INSERT INTO unfinished_days VALUES (?, ?, ?, ?)", row)
        # A board that is back, and has kept its day's figures, will report them itself.
        self._run(
            """DELETE FROM unfinished_days WHERE station = ? AND board = ?
            AND figures ->> 'date' IS ? AND figures ->> 'seconds' <= ?""",
            (
                named.id,
                status.board,
                status.today.date and str(status.today.date),
                status.today.seconds,
            ),
        )
        self._end_clashes_of(status.board)

    def _end_clashes_of(self, board: str | None) -> None:
        query = "UPDATE stations SET retired = 1, twin_of = NULL WHERE board = ? AND twin_of > 0"
        for (twin,) in self._run(f"{query} RETURNING id", (board,)).fetchall():
            self._run("DELETE FROM troubles WHERE station = ?", (twin,))
        self._run("UPDATE stations SET board = NULL WHERE board = ?", (board,))

    def _set_apart(self, named: Entry) -> None:
        """Takes back what the newcomer has entered since it was mistaken for a replacement."""
        twin = self.named(f"{named.name} [{named.board}]", named.heard)
        ids = {"twin": twin.id, "named": named.id, "board": named.board}
        self._run(
            """UPDATE stations SET twin_of = :named, retired = 0,
            (board, heard, status, status_s, gravity) =
            (SELECT board, heard, status, status_s, gravity FROM stations WHERE id = :named)
            WHERE id = :twin""",
            ids,
        )
        self._run(
            """UPDATE OR IGNORE samples SET station = :twin WHERE station = :named
            AND utc > (SELECT max(utc) FROM unfinished_days WHERE station = :named)""",
            ids,
        )
        self._run(
            """UPDATE OR IGNORE events SET station = :twin WHERE station = :named
            AND boot IN (SELECT boot FROM boots WHERE station = :named AND board = :board)""",
            ids,
        )

    def _enrol(self, name: str, now: int) -> Entry:
        might_be_full = one(self._database, "SELECT max(id) FROM stations") >= self._most
        if might_be_full and places.in_service(self._database) >= self._most:
            raise ValueError(f"beyond the limit of {self._most} stations")
        insert = "INSERT INTO stations (name, heard) VALUES (?, ?) RETURNING id"
        return Entry(one(self._database, insert, name, now), name, None, now, False, False, None)

    def _where(self, condition: str, *values: object) -> Entry | None:
        query = "SELECT id, name, board, heard, retired, never_reported, status FROM stations"
        row = self._run(f"{query} WHERE {condition}", values).fetchone()
        return Entry(*row) if row else None
