"""Logging in and out, and the limit on attempts. Sessions are rows, so that they can be ended."""

import secrets
import sqlite3
from hashlib import sha256

from wetwell_tools.monitor import audit
from wetwell_tools.monitor.web import users
from wetwell_tools.monitor.web.users import User

SESSION_S = 30 * 86400
ATTEMPTS_S = 900
# The first is the lowest, so that one stranger cannot lock out the person on call.
MOST_FOR_NAME_AT_ADDRESS = 5
MOST_FOR_NAME = 25
MOST_FOR_ADDRESS = 25


class TooManyAttempts(Exception):
    pass


def cookie_key(database: sqlite3.Connection) -> str:
    """It is kept, so that a restart logs nobody out."""
    with database:
        database.execute("INSERT OR IGNORE INTO cookie_key VALUES (1, ?)", (secrets.token_hex(),))
    return str(database.execute("SELECT secret FROM cookie_key").fetchone()[0])


def log_in(
    database: sqlite3.Connection, name: str, password: str, address: str, now: int
) -> str | None:
    """Returns the new session's token, or None if the name or the password is wrong."""
    _count_attempt(database, name, address, now)
    user = users.find(database, name)
    version = _password_version(database, user)
    fits = users.password_fits(database, user, password)
    with database:
        database.execute("DELETE FROM sessions WHERE expires <= ?", (now,))
        # The password may have been changed in the time that checking it took.
        if not (user and fits and version == _password_version(database, user)):
            audit.record(database, now, user.name if user else "?", "login_failed", detail=address)
            return None
        token = secrets.token_urlsafe()
        row = _digest(token), user.name, now + SESSION_S
        database.execute("INSERT INTO sessions VALUES (?, ?, ?)", row)
        database.execute(
            "DELETE FROM attempts WHERE name_hash = ? AND address = ?", (_name_hash(name), address)
        )
        audit.record(database, now, user.name, "login", detail=address)
    return token


def user_of(database: sqlite3.Connection, token: str, now: int) -> User | None:
    row = database.execute(
        """SELECT users.name, role FROM sessions JOIN users USING (name)
        WHERE token_hash = ? AND expires > ?""",
        (_digest(token), now),
    ).fetchone()
    return User(*row) if row else None


def log_out(database: sqlite3.Connection, token: str, who: str, now: int) -> None:
    with database:
        database.execute("DELETE FROM sessions WHERE token_hash = ?", (_digest(token),))
        audit.record(database, now, who, "logout")


def forgive(database: sqlite3.Connection, name: str) -> None:
    with database:
        database.execute("DELETE FROM attempts WHERE name_hash = ?", (_name_hash(name),))


def _count_attempt(database: sqlite3.Connection, name: str, address: str, now: int) -> None:
    """Before the password is checked and in one transaction, so that guesses at once all count."""
    attempt = {"now": now, "name": _name_hash(name), "address": address}
    with database:
        database.execute("DELETE FROM attempts WHERE utc <= ?", (now - ATTEMPTS_S,))
        both, for_name, for_address = database.execute(
            """SELECT total(name_hash = :name AND address = :address),
            total(name_hash = :name), total(address = :address) FROM attempts""",
            attempt,
        ).fetchone()
        if (
            both >= MOST_FOR_NAME_AT_ADDRESS
            or for_name >= MOST_FOR_NAME
            or for_address >= MOST_FOR_ADDRESS
        ):
            raise TooManyAttempts
        database.execute("INSERT INTO attempts VALUES (:now, :name, :address)", attempt)


def _password_version(database: sqlite3.Connection, user: User | None) -> list[str]:
    query = "SELECT password_hash FROM users WHERE name = ?"
    return [row[0] for row in database.execute(query, (user.name if user else "",))]


def _name_hash(name: str) -> str:
    """Too short to confirm a guess at a password that was typed as a name."""
    return _digest(users.plain(name).strip().casefold())[:6]


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()
