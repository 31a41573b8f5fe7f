"""Dates events from boards that have no clock.

A message gives its boot and how long that had lasted. So one message of known time, such as a
status heard live, dates every event of its boot, before it or after.
"""

import sqlite3
from dataclasses import dataclass

DRIFT_S = 2


@dataclass(frozen=True)
class Boot:
    board: str | None
    """Known once a status of this boot has been heard live."""
    began: int


class Boots:
    """`station` is the one whose name the board uses. The caller commits."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._run = database.execute

    def find(self, station: int, boot: str | None) -> Boot | None:
        query = "SELECT board, began FROM boots WHERE station = ? AND boot = ?"
        row = self._run(query, (station, boot)).fetchone()
        return Boot(*row) if row else None

    def note(self, station: int, boot: str, heard: Boot, known: Boot | None) -> None:
        """A board's crystal drifts, so the latest reckoning stands."""
        if known and known.board == heard.board and abs(known.began - heard.began) <= DRIFT_S:
            return
        row = station, boot, heard.board, heard.began
        self._run("REPLACE INTO boots VALUES (?, ?, ?, ?)", row)
        if not known:
            self._run(
                """UPDATE events SET utc = min(received, ? + uptime_s), dated = 1
                WHERE station = ? AND boot = ? AND NOT dated AND uptime_s IS NOT NULL""",
                (heard.began, station, boot),
            )
            self.bound_those_before(station, boot, heard.began)

    def bound_those_before(self, station: int, boot: str, began: int) -> None:
        """Nothing says how long a board was off. But a boot that was never heard had ended
        before the next began, which gives its events their latest possible times."""
        unheard = self._run(
            """SELECT boot, max(uptime_s) FROM events INDEXED BY undated
            WHERE station = :station AND NOT dated AND uptime_s IS NOT NULL
            AND rowid < (SELECT min(rowid) FROM events WHERE station = :station AND boot = :boot)
            GROUP BY boot ORDER BY max(rowid) DESC""",
            {"station": station, "boot": boot},
        )
        for earlier, lasted_s in unheard.fetchall():
            began -= lasted_s
            self._run(
                """UPDATE events SET utc = min(utc, max(0, ? + uptime_s))
                WHERE station = ? AND boot = ? AND NOT dated AND uptime_s IS NOT NULL""",
                (began, station, earlier),
            )
