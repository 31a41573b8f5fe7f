"""The read-only web page. It has no script, and asks the browser to run none."""

import ipaddress
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from wetwell_sim.report.pages import render
from wetwell_station.errors import InputError
from wetwell_tools.monitor import database, fleet, history
from wetwell_tools.monitor.ledger import MISSED_STATUSES

SPANS_H = {"1": 1, "6": 6, "24": 24, "168": 168}
ALARMS_S = 365 * 86400
HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class PageServer(ThreadingHTTPServer):
    def __init__(self, listen: str, path: Path, listening: Callable[[], object]) -> None:
        host, _, port = listen.rpartition(":")
        try:
            super().__init__((host or "127.0.0.1", int(port)), _Handler)
        except (OSError, ValueError, OverflowError) as error:
            why = getattr(error, "strerror", None) or "not a port"
            raise InputError(f"--listen {listen}: {why}. Give a free PORT or HOST:PORT.") from None
        self.path = path
        self.listening = listening
        self.url = "http://{}:{}/".format(*self.server_address[:2])
        self.private = ipaddress.ip_address(str(self.server_address[0])).is_loopback


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 20

    def do_GET(self) -> None:
        # Another site's script could reach a loopback page by pointing its own name here.
        host = self.headers.get("Host", "").partition(":")[0]
        if self.server.private and host not in ("localhost", self.server.server_address[0]):
            self.send_error(HTTPStatus.MISDIRECTED_REQUEST)
            return
        try:
            with database.opened(self.server.path) as stored:
                page = self._page(stored)
        except InputError:
            page = None
        if not page:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        for name, value in HEADERS.items():
            self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(page.encode())

    def log_message(self, format: str, *args: object) -> None:
        """The terminal is for notices."""

    def _page(self, stored: sqlite3.Connection) -> str | None:
        address = urlsplit(self.path)
        query = {key: values[0] for key, values in parse_qs(address.query).items()}
        now = int(time.time())
        common = {"now": now, "when": _when, "listening": self.server.listening()}
        if address.path == "/":
            stations = [member for member in fleet.members(stored) if not member.retired]
            stations.sort(key=lambda member: member.urgency, reverse=True)
            return render("wetwell_tools:fleet.html", stations=stations, **common)
        if address.path != "/station":
            return None
        station = fleet.member(stored, query.get("name", ""))
        hours = SPANS_H.get(query.get("hours", ""), 0)
        # A station that has only just begun to report would be a speck on a day's chart.
        first = database.one(stored, "SELECT min(utc) FROM samples WHERE station = ?", station.id)
        hours = hours or (24 if now - first > 3600 else 1)
        since = now - hours * 3600
        gap_s = MISSED_STATUSES * (station.status.status_s if station.status else 0)
        return render(
            "wetwell_tools:station.html",
            station=station,
            since=since,
            spans=SPANS_H.values(),
            lines=_unbroken(history.levels(stored, station.id, since), gap_s),
            runs=history.runs(stored, station.id, since),
            alarms=history.alarms(stored, station.id, now - ALARMS_S),
            **common,
        )


def _when(utc: int) -> str:
    return f"{datetime.fromtimestamp(utc):%Y-%m-%d %H:%M:%S}"


def _unbroken(samples: list[tuple[int, int | None]], gap_s: int) -> list[list[tuple[int, int]]]:
    """No line is drawn across a time for which there is no level."""
    lines: list[list[tuple[int, int]]] = []
    last = -gap_s - 1
    for utc, level_mm in samples:
        if level_mm is not None:
            if utc - last > gap_s:
                lines.append([])
            lines[-1].append((utc, level_mm))
            last = utc
    return lines
