"""wetwell monitor, remote, retire, serviced"""

import signal
import sys
import threading
import time
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from wetwell_station.errors import InputError, suggest
from wetwell_tools.secrets_file import Secrets, load_secrets
from wetwell_tools.terminal import FAILED, console

DATABASE = Path("wetwell.db")
DEMO_DATABASE = Path("wetwell-demo.db")

Database = Annotated[Path, Option(metavar="FILE", help="The monitor's database.")]
StationName = Annotated[str, Argument(metavar="STATION", help="The station's name.")]


def monitor(
    secrets_file: Annotated[
        Path | None, Argument(metavar="[SECRETS.toml]", help="The broker, and whom to notify.")
    ] = None,
    database: Annotated[
        Path | None, Option(metavar="FILE", help=f"Default: {DATABASE}, or {DEMO_DATABASE}.")
    ] = None,
    listen: Annotated[str, Option(metavar="[HOST:]PORT", help="For the page.")] = "127.0.0.1:8080",
    demo: Annotated[
        bool, Option("--demo", help="Watch four simulated stations on a local broker.")
    ] = False,
    stations: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="The station list: address, position, group and notes."),
    ] = None,
) -> None:
    """Collect from many stations and notify the person on call.

    It also serves a page, and runs until Ctrl-C.
    """
    if demo == bool(secrets_file):
        raise InputError("Give either a secrets file or --demo. See docs/monitor.md.")
    from wetwell_tools.monitor.service import serve
    from wetwell_tools.reports import mailer

    source = nullcontext(load_secrets(secrets_file)) if secrets_file else _town()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), source as secrets:
        path = database or (DEMO_DATABASE if demo else DATABASE)
        say = partial(print, flush=True)
        serve(secrets, path, listen, say, threading.Event(), stations, [mailer.start])


def _town() -> AbstractContextManager[Secrets]:
    if sys.platform == "win32":
        raise InputError("--demo needs Linux or macOS. On Windows, use WSL.")
    from wetwell_tools.monitor.demo import STAGED, town

    print(STAGED)
    return town()


def remote(
    secrets_file: Annotated[Path, Argument(metavar="SECRETS.toml", help="The broker.")],
    station: StationName,
    command: Annotated[str, Argument(metavar="silence|pump-down", help="What to ask for.")],
    seconds: Annotated[int, Option(min=1, max=600, help="The longest pump-down.")] = 120,
) -> None:
    """Silence a station or pump it down, through the broker."""
    from wetwell_tools.monitor import remote

    orders: dict[str, dict[str, object]] = {
        "silence": {"command": "silence"},
        "pump-down": {"command": "pump_down", "seconds": seconds},
    }
    if command not in orders:
        raise InputError(f"There is no remote command {command}. {suggest(command, orders)}")
    refusal = remote.command(load_secrets(secrets_file), station, orders[command])
    console().print(f"{station} refused: {refusal}." if refusal else f"{station} accepted it.")
    if refusal:
        raise Exit(FAILED)


def retire(station: StationName, database: Database = DATABASE) -> None:
    """Take a station off the monitor's page until it reports again. Its history stays."""
    from wetwell_tools.monitor import fleet
    from wetwell_tools.monitor.database import opened

    with opened(database, "rw") as stored:
        fleet.retire(stored, station)
    console().print(f"{station} is retired.")


def serviced(
    station: StationName,
    pump: Annotated[int, Argument(metavar="PUMP", help="Its number, from 1.")],
    database: Database = DATABASE,
) -> None:
    """Record that a pump has been serviced. Reports then count its hours from now."""
    from wetwell_tools.monitor import fleet
    from wetwell_tools.monitor.database import opened

    with opened(database, "rw") as stored:
        run_s = fleet.record_service(stored, station, pump, int(time.time()))
    console().print(f"{station} pump {pump} was serviced at {run_s / 3600:.1f} h.")
