"""The monitor's SQLite file. `schema/N` holds what turns the format before N into format N."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from wetwell_station.errors import InputError, suggest

FORMAT = 2
APPLICATION_ID = 0x57455457
OLDEST_SQLITE = (3, 38)  # for RETURNING, and for JSON in every build
SCHEMAS = Path(__file__).with_name("schema")
SCHEMA = (SCHEMAS / "1" / "monitor.sql").read_text("utf-8")


@contextmanager
def opened(path: Path, mode: str = "ro") -> Iterator[sqlite3.Connection]:
    """`mode` is SQLite's: ro, rw, or rwc to create the file.

    An older format is migrated in one transaction; or in memory, if it is only to be read.
    """
    _check_sqlite()
    if mode != "rwc" and not path.is_file():
        others = [str(other) for other in sorted(path.parent.glob("*.db"))]
        hint = suggest(str(path), others) if others else "`wetwell monitor` makes it."
        raise InputError(f"--database {path}: no such file. {hint}")
    try:
        with ExitStack() as stack:
            address = f"{path.resolve().as_uri()}?mode={mode}"
            database = stack.enter_context(closing(sqlite3.connect(address, timeout=30, uri=True)))
            if mode == "rwc" and not one(database, "SELECT count(*) FROM sqlite_master"):
                _create(database)
            if _format_of(database, path) < FORMAT:
                if mode == "ro":
                    on_disk = database
                    database = stack.enter_context(closing(sqlite3.connect(":memory:")))
                    on_disk.backup(database)
                _migrate(database)
            database.row_factory = sqlite3.Row
            yield database
    except sqlite3.DatabaseError as error:
        raise InputError(f"--database {path}: {error}. Check the file and its disk.") from None


def one(database: sqlite3.Connection, query: str, *values: object) -> int:
    return int(database.execute(query, values).fetchone()[0] or 0)


def _check_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise InputError(
            "The monitor needs SQLite {}.{} or later, ".format(*OLDEST_SQLITE)
            + f"and this Python has {sqlite3.sqlite_version}. Install a newer Python."
        )


def _create(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA journal_mode = WAL")
    database.executescript(f"""
        BEGIN; {SCHEMA}
        INSERT INTO monitor VALUES ('wetwell-{secrets.token_hex(6)}');
        PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1; COMMIT;
    """)


def _migrate(database: sqlite3.Connection) -> None:
    steps = range(one(database, "PRAGMA user_version") + 1, FORMAT + 1)
    files = (file for step in steps for file in sorted((SCHEMAS / str(step)).glob("*.sql")))
    script = "".join(file.read_text("utf-8") for file in files)
    database.executescript(f"BEGIN IMMEDIATE; {script} PRAGMA user_version = {FORMAT}; COMMIT;")


def _format_of(database: sqlite3.Connection, path: Path) -> int:
    if one(database, "PRAGMA application_id") != APPLICATION_ID:
        raise InputError(f"--database {path}: that is another program's. Name a new file.")
    if (found := one(database, "PRAGMA user_version")) > FORMAT:
        raise InputError(f"--database {path}: a newer wetwell wrote it. Upgrade this one.")
    return found
