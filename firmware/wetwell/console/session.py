"""The two ways in: `run` prints for a person, and `answer` prints JSON for the host's tools."""

import json
import sys

from wetwell.console import Refused, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LASTING = (__name__, "wetwell.console.benching")  # a bench test goes on between commands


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
    """What another module has imported from one of these lives on there."""
    for name in list(sys.modules):
        if name.startswith(("wetwell.console.", "wetwell.reasons")) and name not in LASTING:
            del sys.modules[name]
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
