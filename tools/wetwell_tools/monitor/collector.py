"""Moves messages from the broker to the database. Each is acknowledged only once it is on disk."""

import sqlite3
import threading
import time
from collections.abc import Callable
from typing import Any

from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from wetwell.telemetry import topics
from wetwell_tools.monitor import broker, messages
from wetwell_tools.monitor.ledger import MONITOR, NO_BROKER, Ledger
from wetwell_tools.secrets_file import Secrets

BATCH = 500
RETRY_S = 2
NO_BROKER_S = 120
REVIEW_S = 5
COMPLAINTS_APART_S = 60


class Collector:
    def __init__(
        self, database: sqlite3.Connection, secrets: Secrets, say: Callable[[str], None]
    ) -> None:
        self.listening_since: int | None = None
        self.entered = 0
        self._database = database
        self._ledger = Ledger(database)
        self._secrets = secrets
        self._say = say
        self._client = broker.client_for(
            secrets, database.execute("SELECT * FROM monitor").fetchone()[0]
        )
        self._client.on_connect = self._connected
        self._client.on_subscribe = self._subscribed
        self._client.on_message = lambda _client, _data, message: self._arrived.append(message)
        self._arrived: list[MQTTMessage] = []
        self._problem = ""
        self._listened = time.monotonic()
        self._reviewed = self._complained = -float("inf")

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                broker.connect(self._client, self._secrets)
                while self._receive() and not stopping.is_set():
                    self._review()
                self._fail(self._problem or "the connection was lost", quietly=stopping.is_set())
            except OSError as error:
                self._fail(error.strerror or str(error))
            self._review()
            stopping.wait(RETRY_S)
        self._client.disconnect()

    def _connected(self, _client: Any, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
        if code.is_failure:
            self._fail(str(code))
            return
        # Only events are queued while the monitor is away. Stale statuses would crowd them out.
        root = topics.root(self._secrets["mqtt.prefix"])
        self._client.subscribe(
            [(f"{root}/+/{kind}", int(kind == "event")) for kind in messages.KINDS]
        )

    def _subscribed(
        self, _client: Any, _data: Any, _id: int, codes: list[ReasonCode], _: Any
    ) -> None:
        if any(code.is_failure for code in codes):
            self._fail("this login may not subscribe")
            return
        self.listening_since, self._problem = int(time.time()), ""
        self._say("Listening to the broker.")

    def _fail(self, problem: str, quietly: bool = False) -> None:
        self.listening_since = None
        if problem != self._problem and not quietly:
            self._say(f"No broker at {self._secrets['mqtt.host']}: {problem}. Trying again.")
        self._problem = problem

    def _receive(self) -> bool:
        """False when the connection has ended."""
        arrived, count = self._arrived, 0
        ended = self._client.loop(0.2)
        while not ended and count < len(arrived) < BATCH:
            count = len(arrived)
            ended = self._client.loop(0)
        with self._database:
            for message in arrived:
                self._enter(message)
        for message in [] if ended else arrived:
            self._client.ack(message.mid, message.qos)
        self.entered += len(arrived)
        arrived.clear()
        return not ended

    def _enter(self, message: MQTTMessage) -> None:
        try:
            if message.payload:  # an empty one only removes what the broker had retained
                parsed = messages.parse(message.topic, bytes(message.payload))
                self._ledger.enter(parsed, int(time.time()), message.retain)
        except ValueError as error:
            if time.monotonic() - self._complained > COMPLAINTS_APART_S:
                self._complained = time.monotonic()
                why = str(error).splitlines()[0]
                self._say(f"Ignored a message on {message.topic[:120]!r}: {why}.")

    def _review(self) -> None:
        if time.monotonic() - self._reviewed < REVIEW_S:
            return
        self._reviewed, now = time.monotonic(), int(time.time())
        with self._database:
            if self.listening_since:
                self._listened = self._reviewed
                self._ledger.cleared(MONITOR, NO_BROKER, now)
            elif self._reviewed - self._listened > NO_BROKER_S:
                self._ledger.raised(MONITOR, NO_BROKER, now, times=0)
            self._ledger.review(now, self.listening_since)
