"""Commands that change nothing."""

from wetwell import signals
from wetwell.console import whole
from wetwell.hardware import diagnostics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.device.app import App
    from wetwell.storage.eventlog import Entry

MOST_ENTRIES = 100  # in one answer, for memory's sake


def status(app: "App") -> "dict[str, Any]":
    state = app.status()
    state["diagnostics"] = list(diagnostics.lines)
    return state


def log(app: "App", count: int = 20, after: "int | None" = None) -> "list[Entry]":
    """The newest entries, or the first that follow number `after`."""
    whole(count, 1, MOST_ENTRIES, "the count")
    entries = []
    for entry in app.log.since(app.log.last - count if after is None else after):
        entries.append(entry)
        if len(entries) == count:
            break
    return entries


def io(app: "App") -> "list[dict[str, Any]]":
    scan, board = app.scan, app.board
    rows = []
    for kind, names in (("input", signals.INPUT_NAMES), ("output", signals.OUTPUT_NAMES)):
        for index, name in enumerate(names):
            gpio = board[kind + "s"].get(name)
            if gpio is not None:
                on = scan.inputs.closed(name) if kind == "input" else scan.outputs >> index & 1
                rows.append({"name": name, "kind": kind, "gpio": gpio, "value": int(on)})
    if board["adc"]:
        gpio = board["adc"]["gpio"]
        rows.append(
            {"name": "level", "kind": "analogue", "gpio": gpio, "value": scan.inputs.loop_ua}
        )
    pins = board["currents"]["pins"] if "currents" in board else {}
    for name, loop_ua in zip(signals.CURRENT_NAMES, scan.inputs.currents_ua):
        if name in pins:
            rows.append({"name": name, "kind": "analogue", "gpio": pins[name], "value": loop_ua})
    return rows
