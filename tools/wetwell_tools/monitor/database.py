"""The monitor's SQLite file, and its format."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from wetwell_station.errors import InputError, suggest

FORMAT = 1
APPLICATION_ID = 0x57455457

SCHEMA = """
CREATE TABLE monitor (client_id TEXT NOT NULL);
CREATE TABLE stations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,
    heard INTEGER NOT NULL, online INTEGER NOT NULL DEFAULT 1, retired INTEGER NOT NULL DEFAULT 0,
    status_s INTEGER NOT NULL DEFAULT 60, status TEXT
);
-- `utc` is the board's time if it had one, and else `received`. A day's figures are its `detail`.
CREATE TABLE events (
    station INTEGER NOT NULL, boot TEXT NOT NULL, number INTEGER NOT NULL,
    utc INTEGER NOT NULL, received INTEGER NOT NULL, dated INTEGER NOT NULL,
    name TEXT NOT NULL, pump INTEGER NOT NULL, detail TEXT,
    UNIQUE (station, boot, number)
);
CREATE INDEX events_by_name ON events (station, name, utc);
CREATE TABLE samples (
    station INTEGER, utc INTEGER, level_mm INTEGER, PRIMARY KEY (station, utc)
) WITHOUT ROWID;
-- What the person on call has been told of, and has not yet been told is over.
CREATE TABLE troubles (
    station INTEGER, subject TEXT, times INTEGER NOT NULL, cleared INTEGER,
    PRIMARY KEY (station, subject)
) WITHOUT ROWID;
CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT, utc INTEGER NOT NULL, station TEXT NOT NULL,
    subject TEXT NOT NULL, over INTEGER NOT NULL, times INTEGER NOT NULL
);
-- A target is known by a hash, as its URL holds a secret.
CREATE TABLE deliveries (target TEXT PRIMARY KEY, notice INTEGER NOT NULL);
CREATE TABLE services (
    station INTEGER NOT NULL, pump INTEGER NOT NULL, utc INTEGER NOT NULL, run_s INTEGER NOT NULL
);
"""


@contextmanager
def opened(path: Path, mode: str = "ro") -> Iterator[sqlite3.Connection]:
    """`mode` is SQLite's: ro, rw, or rwc to create the file."""
    if mode != "rwc" and not path.is_file():
        others = [str(other) for other in sorted(path.parent.glob("*.db"))]
        hint = suggest(str(path), others) if others else "`wetwell monitor` makes it."
        raise InputError(f"--database {path}: no such file. {hint}")
    try:
        address = f"{path.resolve().as_uri()}?mode={mode}"
        with closing(sqlite3.connect(address, timeout=30, uri=True)) as database:
            database.row_factory = sqlite3.Row
            if mode == "rwc" and not one(database, "SELECT count(*) FROM sqlite_master"):
                _create(database)
            _check_format(database, path)
            yield database
    except sqlite3.DatabaseError as error:
        raise InputError(f"--database {path}: {error}. Check the file and its disk.") from None


def one(database: sqlite3.Connection, query: str, *values: object) -> int:
    return int(database.execute(query, values).fetchone()[0] or 0)


def _create(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA journal_mode = WAL")
    database.executescript(f"""
        BEGIN; {SCHEMA}
        INSERT INTO monitor VALUES ('wetwell-{secrets.token_hex(6)}');
        PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}; COMMIT;
    """)


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if one(database, "PRAGMA application_id") != APPLICATION_ID:
        raise InputError(f"--database {path}: that is another program's. Name a new file.")
    if one(database, "PRAGMA user_version") > FORMAT:
        raise InputError(f"--database {path}: a newer wetwell wrote it. Upgrade this one.")
