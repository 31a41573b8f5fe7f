"""A virtual board and its plant, kept in step with the wall clock."""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from wetwell_boards.tree import Files, write_files
from wetwell_boards.wiring import Wiring
from wetwell_sim.run import Plan, Simulation
from wetwell_sim.runtimes.virtualboard import VirtualBoard
from wetwell_sim.working import Hands

STEP_S = 0.1
CATCH_UP_S = 1.0


class LiveStation(threading.Thread):
    def __init__(self, plan: Plan, board: VirtualBoard, speed: float) -> None:
        super().__init__(daemon=True)
        self.board = board
        self.simulation = Simulation(plan, board)
        self.speed = speed
        self.hands = Hands(plan, self.simulation)
        self.stopping = threading.Event()
        self._duration_s = plan.duration_s

    def run(self) -> None:
        try:
            self._keep_time()
        finally:
            self.hands.close()

    def _keep_time(self) -> None:
        plant, due = self.simulation.plant, time.monotonic()
        while plant.now_ms < self._duration_s * 1000:
            self.hands.step(STEP_S)
            self.simulation.run_until(plant.now_ms / 1000 + STEP_S)
            due = max(due + STEP_S / self.speed, time.monotonic() - CATCH_UP_S / self.speed)
            if self.stopping.wait(max(0, due - time.monotonic())):
                return


@contextmanager
def live_station(
    plan: Plan,
    wiring: Wiring,
    tree: Files,
    speed: float = 1,
    flash: Path | None = None,
    serial: int | None = None,
) -> Iterator[LiveStation]:
    """An empty `tree` gives a board with only MicroPython on it. An existing `flash` is kept."""
    with tempfile.TemporaryDirectory(prefix="wetwell-") as folder:
        first_tree = Path(folder, "tree") if tree else None
        if first_tree:
            write_files(tree, first_tree)
        board = VirtualBoard(
            wiring,
            flash or Path(folder, "flash"),
            first_tree,
            plan.seed if serial is None else serial,
        )
        with closing(board):
            station = LiveStation(plan, board, speed)
            station.start()
            try:
                yield station
            finally:
                station.stopping.set()
                station.join()
