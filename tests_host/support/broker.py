"""A real Mosquitto, a subscriber to it, and a virtual board that reports to it."""

import json
from contextlib import contextmanager

import pytest
from paho.mqtt import client as mqtt

from benchmarks.common import wait_until
from support.libraries import cached_libraries
from support.live import live
from wetwell.storage.records import encode
from wetwell_tools.local_broker import HOST, find_mosquitto, local_secrets
from wetwell_tools.secrets_file import board_config

needs_mosquitto = pytest.mark.skipif(
    not find_mosquitto(), reason="needs Mosquitto (Debian: apt-get install mosquitto)"
)


def reporting(port, *inject, name="mp-single", given=None, files=None, **options):
    """A live Pico W that is set up to report to this port. `given` are keys of a secrets file."""
    stored = encode(board_config(local_secrets(port, given), 0))
    files = {"data/telemetry": stored, "data/telemetry.bak": stored} | (files or {})
    options.setdefault("libraries", None)
    if options["libraries"] is None:
        options["libraries"] = cached_libraries()
    return live(name, *inject, files=files, **{"board": "pico_w"} | options)


class Listener:
    """Keeps what it hears by kind, in a session that the broker holds for it."""

    def __init__(self):
        self.heard = {"link": [], "status": [], "event": [], "reply": [], "command": []}
        self.topics = set()
        self.subscribed = False
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, "test", clean_session=False)
        self.client.on_connect = lambda *_: self.client.subscribe("wetwell/#", 1)
        self.client.on_subscribe = lambda *_: setattr(self, "subscribed", True)
        self.client.on_message = self._keep
        self.client.reconnect_delay_set(0.1, 0.1)

    def _keep(self, _client, _data, message):
        kind = message.topic.rpartition("/")[2]
        self.topics.add(message.topic)
        if message.payload or kind == "command":  # an empty one removes what was retained
            self.heard[kind].append(kind == "command" or json.loads(message.payload))

    def newest(self, kind):
        return wait_until(lambda: self.heard[kind])[-1]

    def named(self, name):
        """Each event once, however often it came."""
        events = {(event["boot"], event["number"]): event for event in self.heard["event"]}
        return [event for event in events.values() if event["name"] == name]


@contextmanager
def listening(port):
    listener = Listener()
    listener.client.connect(HOST, port)
    listener.client.loop_start()
    try:
        wait_until(lambda: listener.subscribed)
        yield listener
    finally:
        listener.client.disconnect()
        listener.client.loop_stop()
