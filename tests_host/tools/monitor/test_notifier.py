"""Delivery through the real Apprise, to a webhook on the loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from benchmarks.common import wait_until
from benchmarks.payloads import event
from wetwell_station.errors import InputError
from wetwell_tools.local_broker import HOST, local_secrets
from wetwell_tools.monitor import notifier


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", HOST)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            server.refusals -= 1
            if server.refusals < 0:
                server.received.append(body)
            self.send_response(200 if server.refusals < 0 else 503)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer((HOST, 0), Handler) as server:
        server.received, server.refusals = [], 0
        server.url = f"json://user:sesame@{HOST}:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def courier(books, url, complaints, stopping):
    send = notifier.apprise_targets(local_secrets(1, {"notify.urls": [url]}))[url]
    return notifier.Courier(books.path, url, send, lambda: complaints.append(1), stopping)


def test_a_towns_alarms_are_one_message_that_is_retried_until_it_arrives(
    books, webhook, monkeypatch, caplog
):
    monkeypatch.setattr(notifier, "FIRST_RETRY_S", 0.01)
    complaints, stopping, webhook.refusals = [], threading.Event(), 2
    first = courier(books, webhook.url, complaints, stopping)
    for number in range(100):
        books.hear(event(f"GP-{number}", 1, "alarm", "mains_failure"), 0)
    first.start()
    wait_until(lambda: webhook.received)
    stopping.set()
    first.join()
    (sent,) = webhook.received
    assert len(complaints) == 2
    assert sent["title"] == "wetwell: GP-0: Mains failure (+99)"
    assert sent["message"].endswith("and 60 more: see the monitor's page")
    assert courier(books, webhook.url, [], stopping).deliver() is None
    assert "sesame" not in caplog.text + "".join(books.database.iterdump())


def test_a_notice_waits_through_a_restart(books, webhook):
    courier(books, webhook.url, [], None)
    books.hear(event("MP-1", 1, "alarm", "pump2_leak"), 0)
    assert courier(books, webhook.url, [], None).deliver()
    assert webhook.received[0]["title"] == "wetwell: MP-1: Pump 2 leak"


def test_a_bad_url_is_named_by_its_place_alone():
    with pytest.raises(InputError, match="number 1 is not") as refusal:
        notifier.apprise_targets(local_secrets(1, {"notify.urls": ["nothing://sesame"]}))
    assert "sesame" not in str(refusal.value)
