"""The firmware in real MicroPython, a real Mosquitto and the monitor's own process."""

import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from support import wetwell
from support.broker import DURABLE, needs_mosquitto, reporting
from support.faulty_link import FaultyLink
from support.libraries import cached_libraries
from support.live import wait_until
from wetwell_tools.link import connected
from wetwell_tools.local_broker import HOST, LocalBroker

pytestmark = needs_mosquitto


@contextmanager
def monitor(folder, *arguments):
    """Yields the page's port once it is listening. It ends as in a power cut."""
    command = [sys.executable, "-m", "wetwell_tools", "monitor", "--listen", "0", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = int(re.search(r":(\d+)/", process.stdout.readline())[1])
            while "Listening" not in process.stdout.readline():
                assert process.poll() is None
            yield port
        finally:
            process.send_signal(signal.SIGTERM if "--demo" in arguments else signal.SIGKILL)


def secrets_file(folder, port):
    path = folder / "secrets.toml"
    path.write_text(f'[mqtt]\nhost = "{HOST}"\nport = {port}\n')
    return path


def stored(folder, query):
    with closing(sqlite3.connect(folder / "wetwell.db")) as database:
        return [row[0] for row in database.execute(query)]


def test_every_event_is_stored_once_through_restarts_of_the_monitor_and_the_broker(tmp_path):
    def trip(contact):
        board.plant.impose({contact: 0})
        until_ms = board.plant.now_ms + 20_000
        wait_until(lambda: board.plant.now_ms > until_ms)

    def arrives(alarm):
        wait_until(lambda: alarm in stored(tmp_path, "SELECT detail FROM events"))

    with LocalBroker(tmp_path, DURABLE) as broker, FaultyLink(broker.port) as link:
        secrets = secrets_file(tmp_path, broker.port)
        with monitor(tmp_path, secrets):
            pass
        with reporting(link.port, speed=40) as board:
            trip("pump1.thermal")  # while no monitor runs
            with monitor(tmp_path, secrets):
                arrives("pump1_thermal")
                link.cuts.append(("down", b"\x40\x02"))  # so the board sends one again
                trip("pump1.leak")
                broker.kill()
                trip("pump1.overload")
                broker.start()
            trip("pump2.leak")
            with monitor(tmp_path, secrets):
                arrives("no_pump_available")
                with connected(board.port) as serial:
                    log = serial.ask("log", 100)
    assert sorted(stored(tmp_path, "SELECT number FROM events")) == [entry[0] for entry in log]
    assert sorted(stored(tmp_path, "SELECT subject FROM notices")) == sorted(
        entry[6] for entry in log if entry[4] == "alarm"
    )
    assert len(log) >= 6


def test_a_remote_command_is_given_and_its_refusal_reported(tmp_path):
    with LocalBroker(tmp_path) as broker:
        secrets = secrets_file(tmp_path, broker.port)
        with reporting(broker.port, given={"telemetry.remote_commands": True}):
            assert "accepted" in wetwell("remote", secrets, "MP-1", "silence").stdout
            refusal = wetwell("remote", secrets, "MP-1", "pump-down", status=1).stdout
    assert re.search("no_water|too_soon", refusal)


def test_the_demo_shows_a_town(tmp_path):
    def page():
        connection = HTTPConnection(HOST, port)
        connection.request("GET", "/")
        return connection.getresponse().read().decode()

    cached_libraries()
    with monitor(tmp_path, "--demo") as port:
        wait_until(lambda: "of 4 stations" in page() and "Pump 1 thermal" in page())
