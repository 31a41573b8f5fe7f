"""Commands that change nothing."""

from wetwell import signals
from wetwell.console import whole
from wetwell.device import diagnostics
from wetwell.device import status as station_status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.device.app import App
    from wetwell.device.eventlog import Entry

MOST_ENTRIES = 100  # in one answer, for memory's sake


def status(app: "App") -> "dict[str, Any]":
    state = station_status.of(app)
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
    for kind, names, bits in (
        ("input", signals.INPUT_NAMES, scan.contacts),
        ("output", signals.OUTPUT_NAMES, scan.outputs),
    ):
        for index, name in enumerate(names):
            gpio = board[kind + "s"].get(name)
            if gpio is not None:
                rows.append({"name": name, "kind": kind, "gpio": gpio, "value": bits >> index & 1})
    if board["adc"]:
        gpio = board["adc"]["gpio"]
        rows.append({"name": "level", "kind": "analogue", "gpio": gpio, "value": scan.loop_ua})
    return rows
