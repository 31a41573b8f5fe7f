"""The monitor at its limit of stations, each sending a status and an event every minute."""

import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

from paho.mqtt.client import Client

from benchmarks import payloads
from benchmarks.common import Figure, need_mosquitto, wait_until
from benchmarks.monitor_process import MonitorProcess, secrets_file
from wetwell_tools.local_broker import HOST, LocalBroker
from wetwell_tools.monitor import broker as brokers
from wetwell_tools.monitor import database, history, places

STATIONS = places.MAX_STATIONS
MINUTES = 2
LOADS = 9
IN_ALARM = 4  # one station in this many
PAGES = {
    "the page": "/",
    "a search": "/?q=mill+lane+1999",
    "a station's page": "/station?name=MP-0",
}


def _prepare(folder: Path) -> None:
    """A station list, and enough levels that each station's are on a page of their own."""
    rows = (f"MP-{n},{n} Mill Lane,35.6,139.7,District {n % 50}" for n in range(STATIONS))
    listed = folder / "list.csv"
    listed.write_text("\n".join(["Name,Address,Latitude,Longitude,Group", *rows]))
    with database.opened(folder / "wetwell.db", "rwc") as stored, stored:
        places.load(stored, listed)
        stored.execute(
            """WITH RECURSIVE ago(s) AS (SELECT ? UNION ALL SELECT s - 60 FROM ago WHERE s > 60)
            INSERT INTO samples SELECT id, heard - s, 750 + s % 700 FROM stations CROSS JOIN ago""",
            (history.SPARK_S,),
        )


def _report(client: Client, minute: int, over_s: float) -> None:
    began = time.monotonic()
    for number in range(STATIONS):
        time.sleep(max(0, began + over_s * number / STATIONS - time.monotonic()))
        name = f"MP-{number}"
        alarms = [] if number % IN_ALARM else ["mains_failure"]
        board = {"board": f"{number:016x}", "boot": "5c0f19aa", "uptime_s": int(time.monotonic())}
        client.publish(*payloads.status(name, 2, **board, alarms=alarms), retain=True)
        client.publish(*payloads.event(name, minute, "start", "start_level", pump=1), qos=1)


def _usage(pid: int) -> tuple[float, float]:
    """Seconds of processor time so far, and megabytes resident. Linux only."""
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    seconds = (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[23]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _page_s(port: int, path: str) -> float:
    began = time.monotonic()
    with closing(HTTPConnection(HOST, port)) as connection:
        connection.request("GET", path)
        assert b"MP-" in connection.getresponse().read()
    return time.monotonic() - began


def measure() -> Iterator[Figure]:
    def wait_for(minutes: int) -> float:
        began = time.monotonic()
        wait_until(lambda: monitor.stored("SELECT count(*) FROM events") == [minutes * STATIONS])
        return time.monotonic() - began

    def cpu_s() -> float:
        return _usage(monitor.process.pid)[0]

    need_mosquitto()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        _prepare(folder)
        broker = stack.enter_context(LocalBroker(folder))
        monitor = stack.enter_context(MonitorProcess(folder, secrets_file(folder, broker.port)))
        client = brokers.client_for(broker.secrets())
        brokers.connect(client, broker.secrets())
        client.loop_start()
        stack.callback(client.loop_stop)
        stack.callback(client.disconnect)
        idle_s, began = cpu_s(), time.monotonic()
        for minute in range(1, MINUTES + 1):
            _report(client, minute, 60)
        yield Figure("every event stored, after the last was sent", wait_for(MINUTES), "s", 5)
        share = (cpu_s() - idle_s) / (time.monotonic() - began)
        yield Figure("share of one core", share * 100, "%", 100)
        yield Figure("memory", _usage(monitor.process.pid)[1], "MB")

        sending = threading.Thread(target=_report, args=(client, MINUTES + 1, 60))
        sending.start()
        loads = [_page_s(monitor.page_port, "/") for _ in range(LOADS)]
        yield Figure("the page while they report, median", median(loads), "s", 1)
        yield Figure("the page while they report, slowest", max(loads), "s")
        sending.join()
        wait_for(MINUTES + 1)
        for what, path in PAGES.items():
            idle_s = cpu_s()
            loads = [_page_s(monitor.page_port, path) for _ in range(LOADS)]
            yield Figure(f"{what}, median", median(loads), "s", 1)
            yield Figure(f"{what}, processor time", (cpu_s() - idle_s) / LOADS, "s", 1)

        idle_s, began = cpu_s(), time.monotonic()
        _report(client, MINUTES + 2, 0)
        wait_for(MINUTES + 2)
        yield Figure("a minute's messages sent at once", time.monotonic() - began, "s", 60)
        yield Figure("a minute's messages, processor time", cpu_s() - idle_s, "s", 60)
        (heard,) = monitor.stored("SELECT count(*) FROM stations WHERE status IS NOT NULL")
        assert heard == STATIONS
