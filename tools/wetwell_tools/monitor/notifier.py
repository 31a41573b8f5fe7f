"""Delivers notices through Apprise. Each target has its own thread and place in the queue."""

import logging
import sqlite3
import threading
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from pathlib import Path

from wetwell_station.errors import InputError
from wetwell_station.language import alarm_title, tr
from wetwell_tools.monitor import database
from wetwell_tools.monitor.ledger import NO_BROKER, SILENT
from wetwell_tools.secrets_file import Secrets
from wetwell_tools.views import local_time

POLL_S = 1.0
APART_S = 30.0  # what comes meanwhile shares the next message, as in a town's power cut
FIRST_RETRY_S = 5.0
LAST_RETRY_S = 600.0
LINES = 40

Send = Callable[[str, str], bool]
"""Takes the title and the body, and says whether they were delivered."""


def subject_text(subject: str) -> str:
    return {
        SILENT: tr("Not reporting"),
        NO_BROKER: tr("The monitor cannot reach the broker"),
        "gap": tr("Some events were lost"),
        "events_lost": tr("Some events were lost"),
        "crash": tr("The controller crashed and restarted"),
        "rollback": tr("An update failed and was rolled back"),
    }.get(subject) or alarm_title(subject)


def notice_text(notice: sqlite3.Row) -> str:
    text = subject_text(notice["subject"])
    if notice["over"]:
        text = tr("Cleared: {alarm}", alarm=text)
        if notice["times"] > 1:
            text += " " + tr("(raised {count} times)", count=notice["times"])
    return f"{notice['station']}: {text}" if notice["station"] else text


def apprise_targets(secrets: Secrets) -> dict[str, Send]:
    """By URL."""
    import apprise

    logging.getLogger("apprise").disabled = True  # it quotes URLs
    logging.getLogger("urllib3").propagate = False

    def sender(number: int, url: str) -> Send:
        target = apprise.Apprise()
        if not target.add(url):
            raise InputError(f"{secrets.path}: notify.urls: number {number} is not an Apprise URL.")
        return lambda title, body: bool(target.notify(body, title, body_format="text"))

    return {url: sender(number, url) for number, url in enumerate(secrets["notify.urls"], 1)}


class Courier(threading.Thread):
    def __init__(
        self,
        path: Path,
        url: str,
        send: Send,
        complain: Callable[[], None],
        stopping: threading.Event,
        apart_s: float = APART_S,
    ) -> None:
        """A target that is new hears only of what happens from now on."""
        super().__init__(daemon=True)
        self._path = path
        self._target_id = sha256(url.encode()).hexdigest()[:8]
        self._send = send
        self._complain = complain
        self._stopping = stopping
        self._apart_s = apart_s
        with database.opened(path, "rw") as stored, stored:
            newest = database.one(stored, "SELECT max(id) FROM notices")
            stored.execute(
                "INSERT OR IGNORE INTO deliveries (target, notice) VALUES (?, ?)",
                (self._target_id, newest),
            )

    def run(self) -> None:
        wait_s, retry_s = 0.0, FIRST_RETRY_S
        while not self._stopping.wait(wait_s):
            try:
                delivered = self.deliver()
            except Exception:  # whatever a service or the disk does, try again
                delivered = False
            if delivered is False:
                self._complain()
                wait_s, retry_s = retry_s, min(2 * retry_s, LAST_RETRY_S)
            else:
                wait_s, retry_s = self._apart_s if delivered else POLL_S, FIRST_RETRY_S

    def deliver(self) -> bool | None:
        """Sends all that is waiting as one message. None if nothing was."""
        with database.opened(self._path, "rw") as stored:
            waiting = stored.execute(
                """SELECT * FROM notices WHERE id > (SELECT notice FROM deliveries WHERE target = ?)
                ORDER BY over, id""",
                (self._target_id,),
            ).fetchall()
            if not waiting:
                return None
            if not self._send(*_message(waiting)):
                return False
            with stored:
                place = max(notice["id"] for notice in waiting), self._target_id
                stored.execute("UPDATE deliveries SET notice = ? WHERE target = ?", place)
        return True


def _message(waiting: list[sqlite3.Row]) -> tuple[str, str]:
    """When there are too many to list, new troubles go before those that are over."""
    shown = sorted(waiting[:LINES], key=lambda notice: notice["id"])
    lines = [f"{local_time(notice['utc'])}  {notice_text(notice)}" for notice in shown]
    if len(waiting) > LINES:
        lines.append(tr("and {count} more: see the monitor's page", count=len(waiting) - LINES))
    more = f" (+{len(waiting) - 1})" if len(waiting) > 1 else ""
    return f"wetwell: {notice_text(waiting[0])}{more}", "\n".join(lines)


def start(
    secrets: Secrets,
    path: Path,
    page_url: str,
    say: Callable[[str], None],
    stopping: threading.Event,
    hearing: Callable[[], bool],
) -> None:
    """Starts the couriers. The database must exist."""

    def show(_title: str, body: str) -> bool:
        say(body)
        return True

    targets = apprise_targets(secrets)
    if not targets:
        say("No notify.urls are set, so notices appear only here.")
    Courier(path, "terminal", show, lambda: None, stopping, apart_s=1).start()
    for number, (url, send) in enumerate(targets.items(), 1):
        complain = partial(say, f"notify.urls number {number} failed. Trying again.")
        Courier(path, url, send, complain, stopping).start()
