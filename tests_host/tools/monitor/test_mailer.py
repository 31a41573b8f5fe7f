"""Reports on a schedule, to a webhook on the loopback."""

import json
import threading
from base64 import b64decode
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from benchmarks.common import wait_until
from benchmarks.payloads import day, event, status
from wetwell_station.errors import InputError
from wetwell_tools.local_broker import HOST, local_secrets
from wetwell_tools.reports import mailer


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        content = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        refused = self.path in self.server.broken
        if not refused:
            self.server.got.append(content | {"path": self.path})
        self.send_response(500 if refused else 200)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def hook():
    with HTTPServer((HOST, 0), Hook) as server:
        server.got, server.broken, server.said = [], set(), []
        server.url = f"json://{HOST}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def mail(books, hook):
    """Each call is a monitor that has just been started. It returns what arrived."""
    ended = int(datetime(2027, 1, 1, tzinfo=UTC).timestamp())
    books.hear(event("MP-1", 1, "day", None, figures=day("2026-12-31"), utc=ended), ended)

    def at(*when, every="month", paths=("/a",)):
        given = {"reports.urls": [hook.url + path for path in paths], "reports.every": every}
        before = len(hook.got)
        started = mailer.Mailer(local_secrets(1, given), books.path, hook.said.append)
        started.send_due(datetime(*when, tzinfo=UTC))
        return [f"{each['path']} {each['title'].split()[-1]}" for each in hook.got[before:]]

    return at


def test_a_month_goes_once_at_its_hour_with_both_files(mail, hook):
    assert mail(2027, 1, 1, 6, 59) == []
    assert mail(2027, 1, 1, 7) == ["/a 2026-12"]
    assert mail(2027, 1, 1, 7) == mail(2027, 1, 31, 23) == mail(2026, 12, 5, 9) == []
    files = {each["filename"]: b64decode(each["base64"]) for each in hook.got[0]["attachments"]}
    assert list(files) == ["monthly-2026-12.html", "monthly-2026-12.csv"]
    assert b"MP-1,2026-12-31,24.0,72.5" in files["monthly-2026-12.csv"]
    assert hook.got[0]["message"] == "1 of 1 stations sent figures. Alarms: 0."


def test_a_target_that_fails_is_made_up_to_and_holds_up_no_other(mail, hook):
    both = {"every": "day", "paths": ("/secret", "/b")}
    assert mail(2027, 1, 1, 8, **both) == ["/secret 2026-12-31", "/b 2026-12-31"]
    hook.broken.add("/secret")
    assert mail(2027, 1, 2, 8, **both) == ["/b 2027-01-01"]
    assert hook.said == ["reports.urls number 1 failed: the service did not take it. Trying again."]
    hook.broken.clear()
    assert mail(2027, 1, 3, 8, **both) == [
        "/secret 2027-01-01",
        "/secret 2027-01-02",
        "/b 2027-01-02",
    ]


def test_a_first_report_that_fails_is_still_owed_when_the_next_is_due(mail, hook):
    hook.broken.add("/a")
    assert mail(2027, 1, 1, 8, every="day") == []
    hook.broken.clear()
    assert mail(2027, 1, 2, 8, every="day") == ["/a 2026-12-31", "/a 2027-01-01"]


def test_a_report_too_large_to_attach_says_how_to_get_it(mail, hook, monkeypatch):
    monkeypatch.setattr(mailer, "MAX_ATTACHED_BYTES", 100)
    assert mail(2027, 1, 1, 7) == ["/a 2026-12"]
    assert hook.got[0]["attachments"] == []
    assert "`wetwell report`" in hook.got[0]["message"]


def test_it_runs_in_a_thread_until_stopped(books, hook, monkeypatch):
    monkeypatch.setattr(mailer, "MOST_OWED", 1)
    stopping = threading.Event()
    assert mailer.start(local_secrets(1), books.path, print, stopping) is None
    books.hear(status("MP-1"), 0)
    with books.database:
        row = mailer.key_of(hook.url), "2020-01-01"
        books.database.execute("INSERT INTO mailings VALUES (?, ?)", row)
    secrets = local_secrets(1, {"reports.urls": [hook.url], "reports.every": "day"})
    thread = mailer.start(secrets, books.path, print, stopping)
    wait_until(lambda: hook.got)
    stopping.set()
    thread.join(60)
    assert not thread.is_alive()
    assert hook.got[0]["title"].startswith("wetwell: Report for 20")


@pytest.mark.parametrize(
    ("url", "why"),
    [("hunter2", "is not an Apprise URL"), (f"gotify://{HOST}/hunter2", "takes no attachments")],
)
def test_a_url_that_cannot_work_is_refused_unquoted(books, url, why):
    with pytest.raises(InputError, match=f"reports.urls: number 1 {why}") as refusal:
        mailer.Mailer(local_secrets(1, {"reports.urls": [url]}), books.path, print)
    assert "hunter2" not in str(refusal.value)
