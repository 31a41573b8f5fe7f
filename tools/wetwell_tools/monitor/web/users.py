"""Who may use the page. Each change is audited and committed."""

import re
import sqlite3
import unicodedata
from dataclasses import dataclass

from werkzeug.security import check_password_hash, generate_password_hash

from wetwell_station.errors import InputError, suggest
from wetwell_tools.monitor import audit
from wetwell_tools.monitor.database import one

ROLES = ("viewer", "operator")
NAME = r"\w[\w.@-]{0,39}"
SHORTEST_PASSWORD = 10
LONGEST_PASSWORD = 200


@dataclass(frozen=True)
class User:
    name: str
    role: str

    @property
    def operates(self) -> bool:
        return self.role == "operator"


def plain(text: str) -> str:
    """A Japanese keyboard may give the same letters at full width."""
    return unicodedata.normalize("NFKC", text)


def exist(database: sqlite3.Connection) -> bool:
    return bool(one(database, "SELECT EXISTS (SELECT 1 FROM users)"))


def everyone(database: sqlite3.Connection) -> list[User]:
    return [User(*row) for row in database.execute("SELECT name, role FROM users ORDER BY name")]


def find(database: sqlite3.Connection, name: str) -> User | None:
    query = "SELECT name, role FROM users WHERE name = ?"
    row = database.execute(query, (plain(name).strip(),)).fetchone()
    return User(*row) if row else None


def named(database: sqlite3.Connection, name: str) -> User:
    if user := find(database, name):
        return user
    known = [each.name for each in everyone(database)]
    hint = suggest(name, known) if known else "`wetwell user add` makes one."
    raise InputError(f"There is no user {name}. {hint}")


def password_fits(database: sqlite3.Connection, user: User | None, password: str) -> bool:
    """It takes as long with no such user, so that the time gives no name away."""
    if not user:
        generate_password_hash(password)
        return False
    row = database.execute("SELECT password_hash FROM users WHERE name = ?", (user.name,))
    return any(check_password_hash(stored, plain(password)) for (stored,) in row.fetchall())


def check_new(database: sqlite3.Connection, name: str, role: str) -> None:
    _check_role(role)
    if not re.fullmatch(NAME, plain(name)):
        raise InputError("A user's name is up to 40 letters, digits and . @ _ -, with no space.")
    if find(database, name):
        raise InputError(f"There is a user {name} already. See `wetwell user list`.")


def add(
    database: sqlite3.Connection, name: str, role: str, password: str, who: str, now: int
) -> None:
    check_new(database, name, role)
    row = plain(name), role, _hashed(password)
    with database:
        database.execute("INSERT INTO users VALUES (?, ?, ?)", row)
        audit.record(database, now, who, "user_add", detail=f"{plain(name)}: {role}")


def remove(database: sqlite3.Connection, name: str, who: str, now: int) -> None:
    name = named(database, name).name
    with database:
        database.execute("DELETE FROM users WHERE name = ?", (name,))
        database.execute("DELETE FROM sessions WHERE name = ?", (name,))
        audit.record(database, now, who, "user_remove", detail=name)


def set_password(
    database: sqlite3.Connection, name: str, password: str, who: str, now: int
) -> None:
    name = named(database, name).name
    row = _hashed(password), name
    with database:
        database.execute("UPDATE users SET password_hash = ? WHERE name = ?", row)
        database.execute("DELETE FROM sessions WHERE name = ?", (name,))
        audit.record(database, now, who, "user_password", detail=name)


def set_role(database: sqlite3.Connection, name: str, role: str, who: str, now: int) -> None:
    _check_role(role)
    name = named(database, name).name
    with database:
        database.execute("UPDATE users SET role = ? WHERE name = ?", (role, name))
        audit.record(database, now, who, "user_role", detail=f"{name}: {role}")


def _check_role(role: str) -> None:
    if role not in ROLES:
        raise InputError(f"--role: there is no role {role}. Use {' or '.join(ROLES)}.")


def _hashed(password: str) -> str:
    if (
        not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD
        or not plain(password).isprintable()
    ):
        raise InputError(
            f"A password is {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters "
            "that can be typed. A few words will do."
        )
    return generate_password_hash(plain(password))
