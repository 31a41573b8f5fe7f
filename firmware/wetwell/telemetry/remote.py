"""Commands from afar: silence, and a bounded pump-down. Each only asks, as any input does."""

import json
import os
from binascii import hexlify

from wetwell.core.pumps.pump import AUTO
from wetwell.telemetry.waiting import Countdown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.controller import Controller

LONGEST_PUMP_DOWN_S = 600
APART_S = 10
LARGEST_COMMAND = 200
LONGEST_ID = 40


class Remote:
    """A command must quote the token in the latest status. Each token serves once, so a command
    that is replayed, or was left with the broker, does nothing."""

    def __init__(self) -> None:
        self._rest = Countdown(0)
        self.renew()

    def renew(self) -> None:
        self.token = hexlify(os.urandom(8)).decode()

    def read(self, message: bytes) -> "tuple[dict[str, Any], str | None]":
        """The command, and why it is refused if it is."""
        try:
            # Brackets are counted first, as the parser of a deep nest would use up the heap.
            flat = len(message) <= LARGEST_COMMAND and message.count(b"{") == 1
            command = json.loads(message) if flat and b"[" not in message else None
        except ValueError:
            command = None
        if not isinstance(command, dict) or not _is_id(command.get("id")):
            return {}, "malformed"
        seconds = command.get("seconds")
        if command.get("format") != 1:
            return command, "malformed"
        if command.get("command") not in ("silence", "pump_down"):
            return command, "unknown_command"
        bounded = type(seconds) is int and 0 < seconds <= LONGEST_PUMP_DOWN_S
        if command["command"] == "pump_down" and not bounded:
            return command, "bad_seconds"
        if command.get("token") != self.token:
            return command, "stale_token"
        self.renew()
        if not self._rest.over():
            return command, "too_soon"
        self._rest = Countdown(APART_S)
        return command, None


def obey(command: "dict[str, Any]", controller: "Controller") -> "str | None":
    """Between two scans. Returns why nothing was done, if nothing was."""
    if command["command"] == "silence":
        controller.annunciator.silence()
    elif refusal := _why_no_pump_would_start(controller):
        return refusal
    elif not controller.housekeeping.pump_for(command["seconds"], "remote"):
        return "no_water"
    controller.events.post("remote", 0, command["command"])
    return None


def _why_no_pump_would_start(controller: "Controller") -> "str | None":
    demand = controller.demand
    if not demand.live or demand.why in ("power_up", "hold", "bench"):
        return demand.why
    if controller.level.call:
        return "already_called"
    in_auto = any(pump.mode == AUTO and not pump.faulted for pump in controller.pumps)
    return None if in_auto and demand.limit else "no_pump_available"


def _is_id(value: object) -> bool:
    plain = isinstance(value, str) and all("!" <= letter <= "~" for letter in value)
    return plain and 0 < len(str(value)) <= LONGEST_ID
