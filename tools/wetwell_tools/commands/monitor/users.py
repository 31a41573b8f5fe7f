"""wetwell user"""

import getpass
import sys
import time
from typing import Annotated

from typer import Argument, Option

from wetwell_station.errors import InputError, suggest
from wetwell_tools.commands.monitor.monitoring import DATABASE, Database

JOBS = ("add", "remove", "password", "role", "list")
WHO = "wetwell user"  # in the audit trail. No user can have this name, as it has a space.


def user(
    job: Annotated[str, Argument(metavar="|".join(JOBS), help="What to do.")],
    name: Annotated[str, Argument(metavar="NAME", help="The user.", show_default=False)] = "",
    role: Annotated[
        str | None,
        Option(metavar="viewer|operator", help="Only an operator has buttons. Default: viewer."),
    ] = None,
    database: Database = DATABASE,
) -> None:
    """Say who may log in to the monitor's page.

    A password is asked for, or read from the first line of standard input. A running monitor
    follows each change at once.
    """
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.monitor.web import sessions, users

    _check(job, name, role)
    now, is_new = int(time.time()), not database.exists()
    with opened(database, {"add": "rwc", "list": "ro"}.get(job, "rw")) as stored:
        if is_new:
            print(f"Made {database.resolve()}. The monitor must use this database.")
        if job == "add":
            role = role or "viewer"
            users.check_new(stored, name, role)
            users.add(stored, name, role, _password(), WHO, now)
            print(f"Added {name} as {role}. The page needs a login.")
        elif job == "password":
            users.set_password(stored, users.named(stored, name).name, _password(), WHO, now)
            sessions.forgive(stored, name)
            print(f"{name} has a new password, and is logged out everywhere.")
        elif job == "role":
            users.set_role(stored, name, role or "", WHO, now)
            print(f"{name} is now {role}.")
        elif job == "remove":
            users.remove(stored, name, WHO, now)
            print(f"{name} is removed, and logged out everywhere.")
        else:
            for each in users.everyone(stored):
                print(f"{each.role:10}{each.name}")
        if not users.exist(stored):
            print("There are no users: anyone who can reach the page can read it, with no login.")


def _check(job: str, name: str, role: str | None) -> None:
    if job not in JOBS:
        raise InputError(f"There is no `user {job}`. {suggest(job, JOBS)}")
    if job != "list" and not name:
        raise InputError(f"Say which user: wetwell user {job} NAME")
    if job == "role" and not role:
        raise InputError("Say which role: --role viewer or --role operator.")
    if role and job not in ("add", "role"):
        raise InputError("--role goes with `user add` and `user role`.")


def _password() -> str:
    if not sys.stdin.isatty():
        # Windows writes a byte-order mark. What is not UTF-8 is refused as not typable.
        return sys.stdin.buffer.readline().decode("utf-8-sig", "surrogateescape").rstrip("\r\n")
    password = getpass.getpass("Password: ")
    if getpass.getpass("Again: ") != password:
        raise InputError("The two passwords differ. Nothing was changed.")
    return password
