"""The two ways in: `run` prints for a person, and `answer` prints JSON for the host's tools."""

import json
import sys

from wetwell.console import Refused, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Unloaded after each command. A module that something else has imported from lives on there.
PASSING = ("commands", "looking", "operating", "adjusting", "connecting", "text")


def run(name: str, arguments: "tuple[Any, ...]") -> None:
    try:
        result = _perform(name, arguments)
        from wetwell.console import text

        text.show(name, result)
    except Refused as refusal:
        print("Refused:", refusal)
    finally:
        _unload()


def answer(name: str, arguments_json: bytes) -> None:
    try:
        print(json.dumps({"result": _perform(name, json.loads(arguments_json))}))
    except Refused as refusal:
        print(json.dumps({"refused": str(refusal)}))


def _perform(name: str, arguments: "Any") -> "Any":
    station: Any = getattr(sys.modules.get("wetwell.device.app"), "station", None)
    require(station, "the station did not start. Ctrl-D at its prompt shows why; or deploy again")
    try:
        from wetwell.console import commands  # only now, as it needs the code that may be damaged

        return commands.perform(station, name, arguments)
    finally:
        _unload()


def _unload() -> None:
    for name in ["wetwell.console." + each for each in PASSING] + ["wetwell.reasons"]:
        if sys.modules.pop(name, None):
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
