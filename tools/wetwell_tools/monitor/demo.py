"""A small town with no hardware: virtual boards and a broker, all on the loopback."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from wetwell.storage.records import encode
from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.live import live_station
from wetwell_sim.planning import Request, make_plan
from wetwell_station import resources
from wetwell_station.station import load_station
from wetwell_tools.local_broker import LocalBroker
from wetwell_tools.secrets_file import Secrets, board_config

SPEED = 20
FIRST_SERIAL = 0xDE30_0001
# (example, inflow, what goes wrong)
TOWN: tuple[tuple[str, float, list[str]], ...] = (
    ("mp-single", 0.1, ["pump1.thermal@5min"]),
    ("mp-emergency", 0.1, []),
    ("gp-duplex", 0.02, ["float.start.stuck_down@1min"]),
    ("gp-simplex", 0.01, ["power.cut@10min..2h"]),
)
STAGED = (
    f"Staged, at {SPEED} times speed: a stuck float at GP-2, a trip at MP-1, a power cut at GP-1."
)


@contextmanager
def town() -> Iterator[Secrets]:
    """Yields the way to its broker."""
    libraries = load_libraries()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wetwell-")))
        secrets = stack.enter_context(LocalBroker(folder)).secrets({"telemetry.status_s": 20})
        stored = encode(board_config(secrets, 0))
        for seed, (name, flow, faults) in enumerate(TOWN):
            station = load_station(resources.EXAMPLES / "stations" / f"{name}.toml")
            wiring = wire(station, load_board("pico_w"))
            tree = device_tree(station, wiring, libraries) | {"data/telemetry": stored}
            plan = make_plan(station, Request("3650d", flow, inject=faults, seed=seed))
            # A broker allows each serial number only one connection.
            stack.enter_context(live_station(plan, wiring, tree, SPEED, serial=FIRST_SERIAL + seed))
        yield secrets
