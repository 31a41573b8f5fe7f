"""The monitor's login and its hearing, against the Mosquitto set-up that is shipped."""

import json
import shutil
import ssl
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import pytest

from benchmarks.common import wait_until
from benchmarks.payloads import event, message, status
from support.broker import needs_mosquitto
from wetwell_station import resources
from wetwell_station.errors import InputError
from wetwell_tools.local_broker import HOST, LocalBroker
from wetwell_tools.monitor import broker as brokers
from wetwell_tools.monitor import collector, hearing, remote
from wetwell_tools.monitor.database import opened

pytestmark = needs_mosquitto

SHIPPED = resources.EXAMPLES / "mosquitto"
FAR = "第1%20A"
USERS = ("MP-1", FAR, "wetwell-monitor", "reader")


class ShippedBroker(LocalBroker):
    """Only the paths and the listener's address differ, and one more login that may only read."""

    def configuration(self):
        text = (SHIPPED / "wetwell.conf").read_text("utf-8")
        text = text.replace("/etc/mosquitto/wetwell", str(self._folder))
        return (
            text.replace("listener 8883", f"listener {self.port} {HOST}").splitlines()
            + self.settings
        )

    def login(self, user, **more):
        given = {"mqtt.user": user, "mqtt.password": f"{user}-word"}
        return self.secrets(given | {"mqtt.ca_file": str(self._folder / "broker.crt")} | more)

    def monitors(self):
        own = {"monitor.user": "wetwell-monitor", "monitor.password": "wetwell-monitor-word"}
        return self.login("MP-1", **own)


# With no limit to its queues, some builds of Mosquitto hang up on a publish that they refuse.
either_broker = pytest.mark.parametrize("broker", [[], ["max_queued_messages 0"]], indirect=True)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    certify += f" -keyout broker.key -out broker.crt -subj /CN=b -addext subjectAltName=IP:{HOST}"
    (folder / "passwords").write_text("".join(f"{user}:{user}-word\n" for user in USERS), "utf-8")
    for command in (certify, "mosquitto_passwd -U passwords"):
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True, timeout=60)
    reader = "user reader\ntopic read wetwell/#\n"
    (folder / "acl").write_text((SHIPPED / "acl").read_text("utf-8") + reader, "utf-8")
    return folder


@pytest.fixture
def broker(keys, tmp_path, request):
    shutil.copytree(keys, tmp_path, dirs_exist_ok=True)
    with ShippedBroker(tmp_path, getattr(request, "param", ())) as running:
        yield running


@contextmanager
def connected(secrets):
    """A client that has subscribed to everything, and lists the topics that it hears."""
    client, granted = brokers.client_for(secrets), []
    client.heard = []
    client.on_message = lambda _client, _data, heard: client.heard.append(heard.topic)
    client.on_subscribe = lambda *_: granted.append(True)
    brokers.connect(client, secrets)
    client.subscribe("#", 1)
    client.loop_start()
    try:
        wait_until(lambda: granted)
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


def send(client, topic, payload="{}", retain=False):
    client.publish(topic, payload, 1, retain).wait_for_publish(30)


@pytest.fixture
def collect(books, monkeypatch):
    """Starts a collector for which a moment without proof is deafness."""
    monkeypatch.setattr(hearing, "DEAF_S", 0)
    monkeypatch.setattr(hearing, "PROBE_S", 0.05)
    monkeypatch.setattr(collector, "REVIEW_S", 0)
    monkeypatch.setattr(collector, "RETRY_S", 0)
    stopping, made, said = threading.Event(), [], []

    def run(secrets):
        with opened(books.path, "rw") as database:
            made.append(collector.Collector(database, secrets, said.append))
            made[0].run(stopping)

    def start(secrets):
        thread = threading.Thread(target=run, args=[secrets])
        thread.start()
        stack.callback(thread.join)
        stack.callback(stopping.set)
        return wait_until(lambda: made)[0], said

    with ExitStack() as stack:
        yield start


def standing(books):
    query = "SELECT subject FROM troubles WHERE cleared IS NULL AND station = 0"
    return [subject for (subject,) in books.database.execute(query)]


def test_stations_can_neither_hear_nor_command_nor_speak_for_each_other(broker):
    with (
        connected(broker.login("MP-1")) as near,
        connected(broker.login(FAR)) as far,
        connected(broker.monitors()) as monitor,
    ):
        for kind in ("command", "status", "event", "link", "reply"):
            send(near, f"wetwell/v1/{FAR}/{kind}")
        send(near, "wetwell/v1/MP-1/command")
        send(monitor, "wetwell/v1/MP-1/status")
        allowed = [f"wetwell/v1/{FAR}/{kind}" for kind in ("status", "event", "link", "reply")]
        for topic in allowed:
            send(far, topic)
        for name in ("MP-1", FAR):
            send(monitor, f"wetwell/v1/{name}/command")
        wait_until(lambda: near.heard and far.heard and len(monitor.heard) >= 4)
    assert (near.heard, far.heard) == (["wetwell/v1/MP-1/command"], [f"wetwell/v1/{FAR}/command"])
    assert monitor.heard == allowed


@pytest.mark.parametrize(
    ("wrong", "why"),
    [
        ({"mqtt.user": ""}, "Not authorized"),
        ({"mqtt.password": "guess"}, "Not authorized"),
        ({"mqtt.ca_file": ""}, "No broker"),
    ],
)
def test_nobody_gets_in_without_a_password_and_tls(broker, collect, wrong, why):
    running, said = collect(broker.login("wetwell-monitor", **wrong))
    assert why in wait_until(lambda: said)[0]
    assert running.listening_since is None
    assert "guess" not in said[0]


def test_with_its_own_login_it_hears_itself_and_then_the_stations(broker, collect, books):
    running, said = collect(broker.monitors())
    wait_until(lambda: running.listening_since)
    with connected(broker.login(FAR)) as station:
        send(station, *event("第1 A", 1, "alarm", "high_water"))
    wait_until(lambda: books.database.execute("SELECT * FROM events").fetchall())
    assert [row[0] for row in books.database.execute("SELECT name FROM stations")] == ["第1 A"]
    assert not any("Ignored" in line for line in said)


@either_broker
def test_with_a_stations_login_it_is_deaf_and_says_the_cure(broker, collect, books):
    running, said = collect(broker.login("MP-1"))
    wait_until(lambda: said)
    assert wait_until(lambda: standing(books)) == ["deaf"]
    assert running.listening_since is None
    assert len(said) == 1
    assert "monitor.user" in said[0]


@either_broker
def test_a_login_that_may_only_read_is_not_deaf_while_a_station_speaks(broker, collect, books):
    def speak():
        send(station, *status("MP-1"))
        return running.entered

    running, _ = collect(broker.login("reader"))
    wait_until(lambda: standing(books))
    with connected(broker.login("MP-1")) as station:
        wait_until(lambda: speak() >= 10 and running.listening_since and not standing(books))
        since, entered = running.listening_since, running.entered
        wait_until(lambda: speak() >= entered + 10)
    assert (running.listening_since, standing(books)) == (since, [])


def test_it_stops_listening_when_the_acl_is_changed_under_it(
    broker, collect, books, tmp_path, monkeypatch
):
    running, _ = collect(broker.monitors())
    wait_until(lambda: running.listening_since)
    (tmp_path / "acl").write_text("user wetwell-monitor\ntopic write #\n")
    broker.reload()
    monkeypatch.setattr(hearing, "LOST_S", 0.3)
    wait_until(lambda: running.listening_since is None and standing(books) == ["deaf"])
    shutil.copy(SHIPPED / "acl", tmp_path)
    broker.reload()
    assert wait_until(lambda: not standing(books) and running.listening_since)


def test_a_remote_command_goes_under_the_monitors_login(broker, monkeypatch):
    def answer(client, _data, order):
        reply = {"id": json.loads(order.payload)["id"], "ok": False, "reason": "hold"}
        client.publish(*message("MP-1", "reply", reply))

    with connected(broker.login("MP-1")) as station:
        station.on_message = answer
        send(station, *status("MP-1", token="t"), retain=True)
        assert remote.command(broker.monitors(), "MP-1", {"command": "silence"}) == "hold"
        monkeypatch.setattr(remote, "PATIENCE_S", 0.1)
        with pytest.raises(InputError, match=r"monitor\.user"):
            remote.command(broker.login("MP-1"), "MP-1", {"command": "silence"})


def test_a_certificate_for_another_name_is_refused(broker):
    secrets = broker.login("MP-1", **{"mqtt.host": "localhost"})
    with pytest.raises(ssl.SSLCertVerificationError):
        brokers.connect(brokers.client_for(secrets), secrets)
