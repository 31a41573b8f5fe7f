"""Calls an outside service while the monitor is healthy. That service rings when the calls stop."""

import threading
import time
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from wetwell_station.errors import InputError
from wetwell_tools.monitor import database, health

TIMEOUT_S = 10


def ping(url: str) -> bool:
    try:
        with urlopen(url, timeout=TIMEOUT_S):
            return True
    except (OSError, HTTPException, ValueError):  # their text may quote the URL
        return False


def beat(path: Path, url: str, hearing: bool) -> bool | None:
    """Whether it got through. None if the monitor is unwell, and none was sent."""
    try:
        with database.opened(path) as stored:
            problems = health.problems(stored, hearing, int(time.time()))
    except InputError:
        return None
    return None if problems else ping(url)


def keep_beating(
    path: Path,
    url: str,
    every_s: float,
    hearing: Callable[[], bool],
    say: Callable[[str], None],
    stopping: threading.Event,
) -> None:
    last = None
    while not stopping.wait(every_s):
        sent = beat(path, url, hearing())
        if sent is False and last is not False:
            say("notify.heartbeat_url failed. Trying again.")
        last = sent
