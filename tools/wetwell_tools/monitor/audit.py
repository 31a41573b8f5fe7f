"""Who did what, and when. The caller commits."""

import sqlite3


def record(
    database: sqlite3.Connection,
    now: int,
    who: str,
    action: str,
    station: str = "",
    detail: str = "",
) -> None:
    database.execute(
        "INSERT INTO audit (utc, who, action, station, detail) VALUES (?, ?, ?, ?, ?)",
        (now, who, action, station, detail),
    )
