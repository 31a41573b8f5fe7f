"""wetwell notify-test, acknowledge, mute"""

import getpass
import time
from pathlib import Path
from secrets import token_hex
from typing import Annotated

from typer import Argument, Exit, Option

from wetwell_station.errors import InputError, suggest
from wetwell_station.files.durations import parse_duration
from wetwell_station.language import tr
from wetwell_tools.commands.monitor.monitoring import DATABASE, Database, StationName
from wetwell_tools.secrets_file import load_secrets
from wetwell_tools.terminal import FAILED, console
from wetwell_tools.views import local_time

Note = Annotated[str, Option(metavar="TEXT", help="For the page and the audit trail.")]
Who = Annotated[str | None, Option(metavar="NAME", help="Default: your login on this computer.")]


def notify_test(
    secrets_file: Annotated[Path, Argument(metavar="SECRETS.toml", help="Whom to notify.")],
) -> None:
    """Send a test alarm to every target, whatever its hours.

    A service that keeps incidents opens one, for you to close.
    """
    from wetwell_tools.monitor.oncall import heartbeat
    from wetwell_tools.monitor.oncall.services import AppriseService, Message
    from wetwell_tools.monitor.oncall.targets import targets_of

    secrets = load_secrets(secrets_file)
    services = {target: AppriseService(secrets, target) for target in targets_of(secrets)}
    if not services:
        raise InputError(f"{secrets_file}: notify.urls is missing. Add an Apprise URL to it.")
    text = tr("This is a test. No station needs attention.")
    message = Message(f"wetwell: {text}", text, incident=f"wetwell-test-{token_hex(4)}")
    results = []
    for target, service in services.items():
        duty = "" if target.on_duty(int(time.time())) else " (off duty now)"
        results.append(_outcome(target.label + duty, service.send(message)))
    if url := secrets["notify.heartbeat_url"]:
        results.append(_outcome("notify.heartbeat_url", heartbeat.ping(url)))
    if not all(results):
        raise Exit(FAILED)


def acknowledge(
    station: Annotated[
        str, Argument(metavar="STATION", help='The station\'s name, or "" for the monitor itself.')
    ],
    alarm: Annotated[
        str | None, Argument(metavar="[ALARM]", help="Such as high_water. Default: all that stand.")
    ] = None,
    note: Note = "",
    who: Who = None,
    database: Database = DATABASE,
) -> None:
    """Take on an alarm, which stops its repeats and escalation."""
    from wetwell_tools.monitor import fleet
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.monitor.oncall import actions
    from wetwell_tools.monitor.oncall.subjects import headline
    from wetwell_tools.monitor.troubles import MONITOR

    with opened(database, "rw") as stored:
        station_id = fleet.member(stored, station).id if station else MONITOR
        subjects = [each.subject for each in actions.standing(stored, station_id)]
        if subjects and alarm is not None and alarm not in subjects:
            raise InputError(f"No alarm called {alarm} stands there. {suggest(alarm, subjects)}")
        actions.acknowledge(stored, station_id, alarm, who or login_name(), note, int(time.time()))
        standing = actions.standing(stored, station_id)
    for each in standing:
        state = f"acknowledged by {each.acknowledged_by}" if each.acknowledged_by else "waiting"
        _say(f"{headline(station, each.subject, False, 1)}: {state}.")
    if not standing:
        _say(f"No alarm stands at {station or 'the monitor'}.")


def mute(
    station: StationName,
    duration: Annotated[
        str, Argument(metavar="TIME|off", help="Such as 90min or 4h, up to 7d. `off` ends a mute.")
    ],
    note: Note = "",
    who: Who = None,
    database: Database = DATABASE,
) -> None:
    """Hold back a station's notices during work. What still stands afterwards is announced."""
    from wetwell_tools.monitor import fleet
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.monitor.oncall import actions

    now = int(time.time())
    until = now if duration == "off" else now + round(parse_duration(duration, "TIME"))
    with opened(database, "rw") as stored:
        station_id = fleet.member(stored, station).id
        if until == now:
            actions.unmute(stored, station_id, who or login_name(), now)
            _say(f"{station} is not muted.")
        else:
            actions.mute(stored, station_id, until, who or login_name(), note, now)
            _say(f"{station} is muted until {local_time(until)}.")


def _outcome(label: str, sent: bool) -> bool:
    _say(f"{label}: {'sent.' if sent else 'FAILED. Check its address and login, and the network.'}")
    return sent


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise InputError("--who: this computer gives no login. Add --who NAME.") from None


def _say(text: str) -> None:
    console().print(text, markup=False, emoji=False, soft_wrap=True)
