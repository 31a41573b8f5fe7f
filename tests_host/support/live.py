"""A virtual board for a test, and real mpremote to talk to it."""

import subprocess
import sys
from contextlib import contextmanager

from benchmarks.common import wait_until
from support import station
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import Wiring, load_board, simulated_wiring, wire
from wetwell_sim.live import live_station
from wetwell_sim.planning import Request, make_plan


@contextmanager
def live(name="mp-single", *inject, changes=None, flow=0.0, speed=20, files=None, **options):
    """`files` are laid over the built tree; `blank=True` leaves that tree out.

    With `spare_pins=True` the board has as many pins as the station needs.
    """
    built = station(name, changes)
    board, spare = load_board(options.get("board", "pico")), options.get("spare_pins")
    wiring = Wiring(board, simulated_wiring(built).pins) if spare else wire(built, board)
    tree = {} if options.get("blank") else device_tree(built, wiring, options.get("libraries", {}))
    plan = make_plan(built, Request("30d", flow, inject=inject, wiring=wiring))
    with live_station(plan, wiring, tree | (files or {}), speed, options.get("flash")) as running:
        running.port, running.plant = running.board.port, running.simulation.plant
        wait_until(lambda: running.plant.now_ms > 1000)
        yield running


def mpremote(port, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", port, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
