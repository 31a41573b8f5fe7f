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


def entries(
    database: sqlite3.Connection, station: str = "", before: int = 0, limit: int = 100
) -> list[sqlite3.Row]:
    """Newest first. `before` is an entry's id."""
    where = "station = :station AND" if station else ""
    query = f"SELECT * FROM audit WHERE {where} id < :before ORDER BY id DESC LIMIT :limit"
    values = {"station": station, "before": before or 2**62, "limit": limit}
    return database.execute(query, values).fetchall()
