"""The monitor under 5,000 stations that each send a status and an event every minute."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from paho.mqtt.client import Client

from benchmarks import payloads
from benchmarks.common import Figure, need_mosquitto, wait_until
from benchmarks.monitor_process import MonitorProcess, secrets_file
from wetwell_tools.local_broker import HOST, LocalBroker
from wetwell_tools.monitor import broker as brokers

STATIONS = 5000
MINUTES = 3


def _report(client: Client, minute: int, over_s: float) -> None:
    began = time.monotonic()
    for number in range(STATIONS):
        time.sleep(max(0, began + over_s * number / STATIONS - time.monotonic()))
        name = f"MP-{number}"
        client.publish(*payloads.status(name), retain=True)
        client.publish(*payloads.event(name, minute, "start", "start_level", pump=1), qos=1)


def _usage(pid: int) -> tuple[float, float]:
    """Seconds of processor time so far, and megabytes resident. Linux only."""
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    seconds = (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[23]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _page_s(port: int) -> float:
    began = time.monotonic()
    with closing(HTTPConnection(HOST, port)) as connection:
        connection.request("GET", "/")
        assert b"MP-0" in connection.getresponse().read()
    return time.monotonic() - began


def measure() -> Iterator[Figure]:
    def wait_for(minutes: int) -> float:
        began = time.monotonic()
        wait_until(lambda: monitor.stored("SELECT count(*) FROM events") == [minutes * STATIONS])
        return time.monotonic() - began

    need_mosquitto()
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalBroker(Path(folder)) as broker,
        MonitorProcess(Path(folder), secrets_file(Path(folder), broker.port)) as monitor,
    ):
        client = brokers.client_for(broker.secrets())
        brokers.connect(client, broker.secrets())
        client.loop_start()
        idle_s, _ = _usage(monitor.process.pid)
        for minute in range(1, MINUTES + 1):
            _report(client, minute, 60)
        yield Figure("every event stored, after the last was sent", wait_for(MINUTES), "s", 5)
        busy_s, megabytes = _usage(monitor.process.pid)
        yield Figure("share of one core", (busy_s - idle_s) / (MINUTES * 60) * 100, "%", 100)
        yield Figure("memory", megabytes, "MB")
        yield Figure("the page of all stations", _page_s(monitor.page_port), "s")
        began = time.monotonic()
        _report(client, MINUTES + 1, 0)
        wait_for(MINUTES + 1)
        yield Figure("a minute's messages sent at once", time.monotonic() - began, "s", 60)
        client.disconnect()
        client.loop_stop()
