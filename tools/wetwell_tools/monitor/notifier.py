"""Delivers notices. Each target has its own thread and outbox, so none can hold up another."""

import sqlite3
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from wetwell_tools.monitor import database
from wetwell_tools.monitor.oncall import coverage, heartbeat
from wetwell_tools.monitor.oncall.composer import LINES as LINES
from wetwell_tools.monitor.oncall.dispatch import Dispatch
from wetwell_tools.monitor.oncall.outbox import Outbox, enrol
from wetwell_tools.monitor.oncall.services import AppriseService, Service
from wetwell_tools.monitor.oncall.services import Send as Send
from wetwell_tools.monitor.oncall.subjects import headline
from wetwell_tools.monitor.oncall.subjects import subject_text as subject_text
from wetwell_tools.monitor.oncall.targets import Target, targets_of
from wetwell_tools.secrets_file import Secrets

POLL_S = 1.0
APART_S = 30.0  # what comes meanwhile shares the next message, as in a town's power cut
URGENT_APART_S = 3.0
UNANSWERED_S = 10  # between looks at all that stands
FIRST_RETRY_S = 5.0
LAST_RETRY_S = 600.0

TERMINAL = Target("terminal", "the terminal", is_log=True)


def notice_text(notice: sqlite3.Row) -> str:
    return headline(notice["station"], notice["subject"], notice["over"], notice["times"])


def apprise_targets(secrets: Secrets) -> dict[str, Send]:
    """By URL."""
    return {target.url: AppriseService(secrets, target) for target in targets_of(secrets)}


class Courier(threading.Thread):
    def __init__(
        self,
        path: Path,
        url: str | Target,
        send: Send,
        complain: Callable[[], None],
        stopping: threading.Event,
        apart_s: float = APART_S,
        page_url: str = "",
    ) -> None:
        """A target that is new hears of what stands unacknowledged, and of what is to come."""
        super().__init__(daemon=True)
        self._path = path
        self._recipient = Target(url) if isinstance(url, str) else url
        self._service = send if isinstance(send, Service) else Service(send)
        self._complain = complain
        self._stopping = stopping
        self._apart_s = 0 if self._service.keeps_incidents else apart_s  # those cannot share
        self._page_url = page_url
        self._looked = -UNANSWERED_S
        with database.opened(path, "rw") as stored:
            Outbox(stored, self._recipient).join()

    def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._stopping.is_set():
            try:
                delivered = self.deliver()
            except Exception:  # whatever the disk does, try again
                delivered = False
            if delivered is False:
                self._complain()
                self._pause(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)
            else:
                self._pause(self._apart_s if delivered else POLL_S)
                retry_s = FIRST_RETRY_S

    def deliver(self, now: int | None = None) -> bool | None:
        """Sends one message, with as much as it can hold. None if nothing was waiting."""
        now = int(time.time()) if now is None else now
        with database.opened(self._path, "rw") as stored:
            outbox = Outbox(stored, self._recipient)
            outbox.take_notices(now)
            if abs(now - self._looked) >= UNANSWERED_S:
                # A service that keeps incidents does its own repeating.
                outbox.take_unanswered(now, repeating=not self._service.keeps_incidents)
                self._looked = now
            return Dispatch(stored, self._recipient, self._service, self._page_url, now).send_next()

    def _pause(self, seconds: float) -> None:
        """An urgent notice cuts it short."""
        end = time.monotonic() + seconds
        while not self._stopping.wait(min(end - time.monotonic(), URGENT_APART_S)):
            if time.monotonic() >= end or self._is_urgent():
                return

    def _is_urgent(self) -> bool:
        try:
            with database.opened(self._path, "rw") as stored:
                return Outbox(stored, self._recipient).take_notices(int(time.time()))
        except Exception:  # the next delivery meets it too, and complains
            return False


def start(
    secrets: Secrets,
    path: Path,
    page_url: str,
    say: Callable[[str], None],
    stopping: threading.Event,
    hearing: Callable[[], bool],
) -> None:
    """Starts the couriers and any heartbeat. The database must exist."""

    def show(_title: str, body: str) -> bool:
        say(body)
        return True

    targets, services = targets_of(secrets), apprise_targets(secrets)
    with database.opened(path, "rw") as stored:
        enrol(stored, [TERMINAL, *targets], int(time.time()))
        for hole in coverage.holes(targets, coverage.groups(stored)):
            say(hole)
    if not targets:
        say("No notify.urls are set, so notices appear only here.")
    Courier(path, TERMINAL, show, lambda: None, stopping, apart_s=1).start()
    link = secrets["monitor.url"] or page_url
    for target in targets:
        complain = partial(say, f"{target.label} failed. Trying again.")
        Courier(path, target, services[target.url], complain, stopping, page_url=link).start()
    if url := secrets["notify.heartbeat_url"]:
        given = path, url, secrets["notify.heartbeat_s"], hearing, say, stopping
        threading.Thread(target=heartbeat.keep_beating, args=given, daemon=True).start()
