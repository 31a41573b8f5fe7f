"""Gives one remote command to a station, and waits for its answer."""

import json
import secrets as random
import time
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage

from wetwell.telemetry import topics
from wetwell_station.errors import InputError
from wetwell_tools.monitor import broker
from wetwell_tools.secrets_file import Secrets

PATIENCE_S = 20


def command(secrets: Secrets, station: str, order: dict[str, Any]) -> str | None:
    """Returns the station's reason, if it refuses."""
    root = f"{topics.root(secrets['mqtt.prefix'])}/{topics.station_id(station)}"
    order = {"format": 1, "id": random.token_hex(4), **order}
    login = "{0}.user and {0}.password".format(broker.login_of(secrets))
    heard: dict[str, dict[str, Any]] = {}

    def keep(_client: Client, _data: object, message: MQTTMessage) -> None:
        with suppress(ValueError, AttributeError):
            content = json.loads(message.payload)
            if content.get("id", order["id"]) == order["id"]:
                heard[message.topic.rpartition("/")[2]] = content

    def await_the(kind: str, cure: str) -> dict[str, Any]:
        deadline = time.monotonic() + PATIENCE_S
        while kind not in heard:
            if client.loop(0.2):
                raise InputError(f"{secrets.path}: the broker hung up. Check {login}.")
            if time.monotonic() > deadline:
                raise InputError(f"{station}: no {kind} came in {PATIENCE_S} s. {cure}")
        return heard[kind]

    client = broker.client_for(secrets)
    client.on_message = keep
    try:
        broker.connect(client, secrets)
    except OSError as error:
        raise InputError(f"{secrets.path}: mqtt.host cannot be reached: {error}.") from None
    try:
        client.subscribe([(f"{root}/reply", 1), (f"{root}/status", 1)])
        cure = f"Check the name. If it is right: {broker.cure_for_deafness(secrets)}"
        if not (token := await_the("status", cure).get("token")):
            raise InputError(f"{station} takes no commands. See telemetry.remote_commands.")
        client.publish(f"{root}/command", json.dumps({**order, "token": token}), 1)
        reply = await_the("reply", "The command may not have been carried out.")
        return None if reply.get("ok") else str(reply.get("reason"))
    finally:
        client.disconnect()
