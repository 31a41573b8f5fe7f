"""How soon an alarm reaches a webhook: alone, and in the middle of a town's power cut."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import payloads
from benchmarks.common import Figure, example, need_mosquitto, wait_until
from benchmarks.monitor_process import MonitorProcess, secrets_file
from benchmarks.webhook import Webhook, webhook
from wetwell.storage.records import encode
from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.live import live_station
from wetwell_sim.planning import Request, make_plan
from wetwell_tools.local_broker import HOST, LocalBroker
from wetwell_tools.monitor import broker as brokers
from wetwell_tools.secrets_file import board_config

STATIONS = 5000


@contextmanager
def _monitored() -> Iterator[tuple[LocalBroker, MonitorProcess, Webhook]]:
    os.environ.update(no_proxy=HOST)
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalBroker(Path(folder), ["max_queued_messages 0"]) as broker,
        webhook() as hook,
    ):
        secrets = secrets_file(Path(folder), broker.port)
        secrets.write_text(f'{secrets.read_text()}[notify]\nurls = ["json://{hook.address}/"]\n')
        with MonitorProcess(Path(folder), secrets) as monitor:
            yield broker, monitor, hook


def _arrival(hook: Webhook, words: str) -> float:
    return wait_until(lambda: [at for at, post in hook.posts if words in post["message"]])[0]


def _contact_to_webhook() -> Iterator[Figure]:
    station = example("mp-single")
    wiring = wire(station, load_board("pico_w"))
    with _monitored() as (broker, monitor, hook):
        stored = encode(board_config(broker.secrets(), 0))
        tree = device_tree(station, wiring, load_libraries()) | {"data/telemetry": stored}
        with live_station(make_plan(station, Request("1d", 0.01)), wiring, tree, 1) as board:
            wait_until(lambda: monitor.stored("SELECT id FROM stations WHERE status IS NOT NULL"))
            opened = time.monotonic()
            board.simulation.plant.impose({"pump1.thermal": 0})
            yield Figure("contact to webhook", _arrival(hook, "Pump 1 thermal") - opened, "s", 5)


def _high_water_in_a_power_cut() -> Iterator[Figure]:
    with _monitored() as (broker, monitor, hook):
        client = brokers.client_for(broker.secrets())
        brokers.connect(client, broker.secrets())
        client.loop_start()
        for number in range(STATIONS):
            client.publish(*payloads.event(f"GP-{number}", 1, "alarm", "mains_failure"), qos=1)
        client.publish(*payloads.event("MP-1", 1, "alarm", "high_water"), qos=1)
        published = time.monotonic()
        wait_until(lambda: monitor.stored("SELECT id FROM notices WHERE subject = 'high_water'"))
        stored = time.monotonic()
        named = _arrival(hook, "MP-1: High water")
        wait_until(lambda: monitor.stored("SELECT count(*) FROM outbox") == [0])
        client.disconnect()
        client.loop_stop()
    ahead = sum(stored < at < named for at, _ in hook.posts)
    yield Figure(f"messages ahead of a high water among {STATIONS:,} mains failures", ahead, "", 0)
    yield Figure("that high water, from being published behind them all", named - published, "s")
    yield Figure("messages for the whole power cut", len(hook.posts))


def measure() -> Iterator[Figure]:
    need_mosquitto()
    yield from _contact_to_webhook()
    yield from _high_water_in_a_power_cut()
