"""The size of each station's pumps, which its controller does not report."""

import sqlite3
from dataclasses import dataclass

from wetwell_sim.inflow.table import plain


@dataclass(frozen=True)
class Rating:
    """Of each pump at the station."""

    motor_kw: float
    head_m: float


def replace_all(database: sqlite3.Connection, ratings: dict[str, Rating]) -> None:
    """By name as the station list gives it, in plain letters. The caller commits."""
    database.execute("DELETE FROM ratings")
    rows = ((name, rating.motor_kw, rating.head_m) for name, rating in ratings.items())
    database.executemany("INSERT INTO ratings VALUES (?, ?, ?)", rows)


def of_station(database: sqlite3.Connection, name: str) -> Rating | None:
    query = "SELECT motor_kw, head_m FROM ratings WHERE name = ?"
    row = database.execute(query, (plain(name),)).fetchone()
    return Rating(*row) if row else None
