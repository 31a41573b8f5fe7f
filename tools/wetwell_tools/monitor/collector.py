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
from wetwell_tools.monitor.hearing import PROBE_LEVEL, Hearing, Prober
from wetwell_tools.monitor.ledger import Ledger
from wetwell_tools.monitor.troubles import DEAF, MONITOR, NO_BROKER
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
        """Set only while there is proof that the stations would be heard."""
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
        self._root = topics.root(secrets["mqtt.prefix"])
        self._probe_topic = f"{self._root}/{PROBE_LEVEL}/status"
        self._prober = Prober()
        self._hearing: Hearing | None = None
        self._refused = False
        self._problem = ""
        self._reached = time.monotonic()
        self._reviewed = self._complained = -float("inf")

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                broker.connect(self._client, self._secrets)
                while self._receive() and not stopping.is_set():
                    self._probe()
                    self._review()
                self._lose(quietly=stopping.is_set())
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
        self._client.subscribe(
            [(f"{self._root}/+/{kind}", int(kind == "event")) for kind in messages.KINDS]
        )

    def _subscribed(
        self, _client: Any, _data: Any, _id: int, codes: list[ReasonCode], _: Any
    ) -> None:
        self._hearing = Hearing(time.monotonic())
        self._refused = any(code.is_failure for code in codes)

    def _probe(self) -> None:
        listening = self.listening_since is not None
        if self._hearing and self._prober.due(self._hearing, time.monotonic(), listening):
            self._client.publish(self._probe_topic)

    def _hear(self, echo: bool) -> None:
        if not self._hearing or self._refused:
            return
        self._hearing.hear(time.monotonic(), echo)
        if self.listening_since is None:
            self.listening_since, self._problem = int(time.time()), ""
            self._say("Listening to the broker.")

    def _lose(self, quietly: bool) -> None:
        if self._hearing and self._prober.cut_off(self._hearing, time.monotonic()):
            self.listening_since = self._hearing = None
        else:
            refusal = "" if self._hearing else self._problem
            self._fail(refusal or "the connection was lost", quietly)

    def _fail(self, problem: str, quietly: bool = False) -> None:
        self.listening_since = self._hearing = None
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
        echoes = sum(message.topic == self._probe_topic for message in arrived)
        self.entered += len(arrived) - echoes
        if arrived:
            self._hear(echo=bool(echoes))
        arrived.clear()
        return not ended

    def _enter(self, message: MQTTMessage) -> None:
        try:
            if message.payload:  # an empty one is a probe, or removes what the broker had retained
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
            if self._hearing:
                self._reached = self._reviewed
                self._ledger.cleared(MONITOR, NO_BROKER, now)
                self._review_hearing(self._hearing, now)
            elif self._reviewed - self._reached > NO_BROKER_S:
                self._ledger.raised(MONITOR, NO_BROKER, now, times=0)
            self._ledger.review(now, self.listening_since)

    def _review_hearing(self, hearing: Hearing, now: int) -> None:
        quiet_s = 0 if hearing.echoed else self._ledger.longest_quiet_s()
        if hearing.holds(self._reviewed, quiet_s):
            self._ledger.cleared(MONITOR, DEAF, now)
            return
        self.listening_since = None
        if hearing.deaf(self._reviewed, quiet_s):
            self._ledger.raised(MONITOR, DEAF, now, times=0)
        if hearing.in_doubt(self._reviewed) and self._problem != DEAF:
            self._problem = DEAF
            what = "refuses the subscription" if self._refused else "delivers nothing"
            self._say(f"The broker {what}. {broker.cure_for_deafness(self._secrets)}")
