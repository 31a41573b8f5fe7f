"""What each kind of service is sent, through the real Apprise. No request leaves the process."""

import json
import threading
import time
from types import SimpleNamespace

import pytest
import requests
from apprise import NotifyBase

from benchmarks.common import wait_until
from benchmarks.payloads import event, status
from wetwell_tools.local_broker import HOST, local_secrets
from wetwell_tools.monitor import fleet, health, notifier

HOOK = f"json://user:sesame@{HOST}/hook"
SMS = f"twilio://AC{'a' * 32}:{'b' * 32}@15550100001/15550100002"
KEEPERS = {
    "opsgenie": "opsgenie://sesame?entity=town",
    "jira": "jira://sesame",
    "pagerduty": "pagerduty://sesame@sesame",
    "splunk": "splunk://route@sesame",
}


@pytest.fixture
def wire(monkeypatch):
    """Stands in for every service. It refuses whatever `refuses` is true of."""

    def request(_session, method, url, data=None, params=None, **_):
        content = data if isinstance(data, dict) else json.loads(data)
        reply = requests.Response()
        reply.status_code = 400 if seen.refuses(url + json.dumps(content)) else 200
        reply._content = b'{"requestId": "7"}'
        if reply.ok:
            seen.sent.append(content | {"url": url, "params": params})
        return reply

    seen = SimpleNamespace(sent=[], refuses=lambda _text: False)
    monkeypatch.setattr(requests.Session, "request", request)
    monkeypatch.setattr(NotifyBase, "throttle", lambda *_, **__: None)
    return seen


def courier(books, url):
    send = notifier.apprise_targets(local_secrets(1, {"notify.urls": [url]}))[url]
    return notifier.Courier(books.path, url, send, lambda: None, None)


def drain(courier):
    assert None in (courier.deliver() for _ in range(30))


def alarm(books, station, subject, now=0):
    books.hear(event(station, now, "alarm", subject, boot=subject), now)


def clear(books, station, subject, now=1):
    books.hear(event(station, now, "clear", subject, boot=subject), now)
    books.notices(now + 900)


def open_incidents(sent):
    """Their text, as the services' own rules leave them after these requests."""
    incidents = {}
    for each in sent:
        key = each.get("alias") or each.get("dedup_key") or each.get("entity_id")
        if each["url"].endswith("/close"):
            assert each["params"] == {"identifierType": "alias"}
            del incidents[each["url"].split("/")[-2]]
        elif each.get("event_action") == "resolve" or each.get("message_type") == "RECOVERY":
            del incidents[key]
        else:
            assert each.get("message_type", "CRITICAL") == "CRITICAL"
            assert each.get("payload", {}).get("severity", "critical") == "critical"
            text = each.get("description") or each.get("state_message")
            incidents[key] = text or each["payload"]["summary"]
    return list(incidents.values())


def test_an_alarm_is_a_failure_a_minor_one_a_warning_and_a_clear_a_success(books, wire):
    hook = courier(books, HOOK)
    for step, subject in ((alarm, "pump1_leak"), (alarm, "backflow"), (clear, "pump1_leak")):
        step(books, "MP-1", subject)
        drain(hook)
    assert [each["type"] for each in wire.sent] == ["failure", "warning", "success"]


@pytest.mark.parametrize("service", KEEPERS)
def test_a_clear_closes_its_own_incident_and_no_other_even_after_a_restart(books, wire, service):
    first = courier(books, KEEPERS[service])
    for station, subject in (("A", "high_water"), ("B", "high_water"), ("A", "pump1_leak")):
        alarm(books, station, subject)
    drain(first)
    assert len(open_incidents(wire.sent)) == 3
    clear(books, "A", "high_water")
    drain(courier(books, KEEPERS[service]))
    high, leak = open_incidents(wire.sent)
    assert "B: High water" in high
    assert "A: Pump 1 leak" in leak


@pytest.mark.parametrize("service", KEEPERS)
def test_a_power_cut_is_one_incident_that_lasts_until_its_last_station_clears(books, wire, service):
    keeper = courier(books, KEEPERS[service])
    for number in range(6):
        alarm(books, f"GP-{number}", "mains_failure")
    alarm(books, "MP-1", "high_water")
    drain(keeper)
    for number in range(6):
        high, cut = open_incidents(wire.sent)
        assert "MP-1: High water" in high
        assert "Mains failure at 6 stations" in cut
        clear(books, f"GP-{number}", "mains_failure")
        drain(keeper)
    assert open_incidents(wire.sent) == [high]


def test_a_clear_that_was_held_up_does_not_close_the_alarm_that_followed_it(books, wire):
    keeper = courier(books, KEEPERS["pagerduty"])
    alarm(books, "A", "high_water")
    drain(keeper)
    clear(books, "A", "high_water")
    alarm(books, "A", "high_water", 2000)
    drain(keeper)
    assert len(open_incidents(wire.sent)) == 1


def test_high_water_leads_a_power_cut_which_is_folded(books, wire):
    hook = courier(books, HOOK)
    alarm(books, "GP-0", "backflow")
    for number in range(45):
        alarm(books, f"GP-{number}", "mains_failure")
    alarm(books, "MP-1", "high_water")
    drain(hook)
    (sent,) = wire.sent
    assert sent["title"] == "wetwell: MP-1: High water (+46)"
    high, cut, minor = sent["message"].splitlines()
    assert high.endswith("MP-1: High water")
    assert "Mains failure at 45 stations: GP-0, GP-1" in cut
    assert minor.endswith("GP-0: Backflow")


def test_what_does_not_fit_a_short_message_goes_in_the_next(books, wire):
    sms = courier(books, SMS)
    names = [f"Pumping station number {number:02}" for number in range(25)]
    for name in names:
        books.hear(status(name, alarms=["high_water", "mains_failure"]), 0)
    drain(sms)
    bodies = [each["Body"] for each in wire.sent]
    assert max(map(len, bodies)) <= 160
    assert all(any(name in body and "High water" in body for body in bodies) for name in names)
    assert "Mains failure at 25 stations" in bodies[-1]


def test_a_limit_that_apprise_does_not_know_of_is_found(books, wire):
    hook = courier(books, HOOK)
    wire.refuses = lambda text: len(text) > 400
    for number in range(10):
        alarm(books, f"MP-{number}", "high_water")
    drain(hook)
    text = "".join(each["message"] for each in wire.sent)
    assert [text.count(f"MP-{number}:") for number in range(10)] == [1] * 10


@pytest.mark.parametrize("url", [HOOK, KEEPERS["splunk"]], ids=["hook", "splunk"])
def test_a_message_that_is_always_refused_does_not_block_the_rest(books, wire, url):
    target = courier(books, url)
    wire.refuses = lambda text: "Spam" in text
    alarm(books, "Spam Lane", "high_water")
    alarm(books, "MP-1", "pump1_leak")
    drain(target)
    assert "A notice could not be sent" in str(wire.sent[0])
    assert "MP-1: Pump 1 leak" in str(wire.sent[1])
    trail = books.database.execute("SELECT action, station FROM audit")
    assert [tuple(row) for row in trail] == [("undeliverable", "Spam Lane")]


def test_an_outage_loses_nothing_and_shows_in_the_health(books, wire):
    def problems():
        return health.problems(books.database, True, int(time.time()))

    hook = courier(books, HOOK)
    wire.refuses = lambda _text: True
    alarm(books, "MP-1", "high_water")
    alarm(books, "MP-2", "pump1_leak")
    assert [hook.deliver() for _ in range(8)] == [False] * 8
    (problem,) = problems()
    assert "have failed since" in problem
    assert "sesame" not in problem + "".join(books.database.iterdump())
    wire.refuses = lambda _text: False
    drain(hook)
    assert [each["title"] for each in wire.sent] == ["wetwell: MP-1: High water (+1)"]
    assert problems() == []
    assert health.problems(books.database, False, 0) == ["The monitor does not hear the broker."]


def test_a_corrected_url_gets_what_was_never_delivered_and_no_more(books, wire):
    def restart(url):
        stopped = threading.Event()
        stopped.set()
        secrets = local_secrets(1, {"notify.urls": [url]})
        notifier.start(secrets, books.path, "", print, stopped, lambda: True)
        return courier(books, url)

    now = int(time.time()) - 2000
    mistyped = restart(HOOK + "x")
    alarm(books, "Delivered", "pump1_leak", now)
    clear(books, "Delivered", "pump1_leak", now + 1)
    drain(mistyped)
    wire.refuses = lambda text: "hookx" in text
    alarm(books, "Tried", "high_water", now)
    assert mistyped.deliver() is False
    clear(books, "Tried", "high_water", now + 1)
    alarm(books, "Untried", "crash", now)
    wire.sent.clear()
    drain(restart(HOOK))
    lines = wire.sent[0]["message"].splitlines()
    assert [line.split("  ")[1] for line in lines] == [
        "Tried: High water",
        "Untried: The controller crashed and restarted",
        "Tried: Cleared: High water",
    ]
    assert health.problems(books.database, True, now) == []


def test_a_retired_station_does_not_hold_a_shared_incident_open(books, wire):
    keeper = courier(books, KEEPERS["splunk"])
    for number in range(4):
        alarm(books, f"GP-{number}", "mains_failure")
    drain(keeper)
    fleet.retire(books.database, "GP-0")
    for number in range(1, 4):
        assert len(open_incidents(wire.sent)) == 1
        clear(books, f"GP-{number}", "mains_failure")
        drain(keeper)
    assert open_incidents(wire.sent) == []


def test_high_water_does_not_wait_its_turn_and_leads_5000_mains_failures(books, monkeypatch):
    def keep(title, _body):
        titles.append(title)
        return True

    monkeypatch.setattr(notifier, "URGENT_APART_S", 0.01)
    titles, stopping = [], threading.Event()
    slow = notifier.Courier(books.path, "slow", keep, print, stopping, apart_s=3600)
    alarm(books, "MP-1", "pump1_leak")
    slow.start()
    wait_until(lambda: titles)
    with books.database:
        for station in range(2, 5002):
            books.ledger.raised(station, "mains_failure", 0)
        books.ledger.raised(1, "high_water", 0)
    wait_until(lambda: titles[1:])
    stopping.set()
    slow.join()
    assert titles[1:] == ["wetwell: MP-1: High water (+5000)"]


def test_the_length_that_counts_is_that_of_the_services_own_markup():
    url = "tgram://123456789:sesame/1"
    service = notifier.apprise_targets(local_secrets(1, {"notify.urls": [url]}))[url]
    assert [service.fits("title", letter * 2000) for letter in "a&"] == [True, False]
