"""The station list in the database: where each station is, and which should be reporting."""

import sqlite3
import time
from dataclasses import astuple
from pathlib import Path

from wetwell_sim.inflow.table import plain
from wetwell_station.errors import InputError
from wetwell_tools.monitor.ratings import Rating, replace_all
from wetwell_tools.monitor.station_list import Place, read_list

MAX_STATIONS = 20_000


def load(database: sqlite3.Connection, path: Path) -> int:
    """Replaces the list, whole or not at all. Returns how many stations are on it."""
    listed = read_list(path)
    return store(database, listed.places, str(path), int(time.time()), listed.ratings)


def store(
    database: sqlite3.Connection,
    places: dict[str, Place],
    source: str,
    now: int,
    ratings: dict[str, Rating] | None = None,
) -> int:
    run = database.execute
    with database:
        listed_before = {name for (name,) in run("SELECT name FROM places")}
        run("DELETE FROM places")
        replace_all(database, ratings or {})
        # The list may write in full width what a board does not, and the other way round.
        names = run("SELECT name FROM stations ORDER BY never_reported DESC, retired DESC")
        spelling = {plain(name): name for (name,) in names}
        for listed, place in places.items():
            name = spelling.get(listed, listed)
            run("INSERT INTO places VALUES (?, ?, ?, ?, ?, ?)", (name, *astuple(place)))
            if name not in listed_before:
                run(
                    """INSERT INTO stations (name, heard, online, never_reported)
                    VALUES (?, ?, 0, 1) ON CONFLICT (name)
                    DO UPDATE SET retired = 0, heard = excluded.heard WHERE never_reported""",
                    (name, now),
                )
        dropped = run(
            """UPDATE stations SET retired = 1 WHERE never_reported AND NOT retired
            AND name NOT IN (SELECT name FROM places) RETURNING id"""
        )
        for (station,) in dropped.fetchall():
            run("DELETE FROM troubles WHERE station = ?", (station,))
        if (count := in_service(database)) > MAX_STATIONS:
            raise InputError(
                f"{source}: with those that report, that makes {count:,} stations, and the limit "
                f"is {MAX_STATIONS:,}. Divide them between two monitors."
            )
    return len(places)


def in_service(database: sqlite3.Connection) -> int:
    return int(database.execute("SELECT count(*) FROM stations WHERE NOT retired").fetchone()[0])


def respell(database: sqlite3.Connection, name: str) -> None:
    """A listed station takes the spelling under which it first reports."""
    names = name, plain(name)
    query = "UPDATE stations SET name = ? WHERE name = ? AND never_reported"
    if database.execute(query, names).rowcount:
        database.execute("UPDATE places SET name = ? WHERE name = ?", names)
