"""The firmware in real MicroPython and real time, while the broker and the monitor fail."""

import signal
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.common import Figure, example, need_mosquitto, wait_until
from benchmarks.faulty_link import FaultyLink
from benchmarks.monitor_process import DURABLE, MonitorProcess, secrets_file
from wetwell.storage.records import encode
from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.live import LiveStation, live_station
from wetwell_sim.planning import Request, make_plan
from wetwell_tools.commission.link import connected
from wetwell_tools.local_broker import LocalBroker, local_secrets
from wetwell_tools.secrets_file import board_config

LOGIN = {"mqtt.user": "station", "mqtt.password": "sesame"}
SETTLED_S = 65  # so that the board's back-off begins afresh for each failure
PATIENCE_S = 600


class Trial:
    """Each failure is a generator that yields while the thing is broken."""

    def __init__(self, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._logins = folder / "logins"
        self._set_password(LOGIN["mqtt.password"])
        settings = [*DURABLE, f"password_file {self._logins}"]
        self._broker = stack.enter_context(LocalBroker(folder, settings))
        self._link = stack.enter_context(FaultyLink(self._broker.port))
        secrets = secrets_file(folder, self._broker.port)
        self.monitor = stack.enter_context(MonitorProcess(folder, secrets))
        station = example("mp-single")
        wiring = wire(station, load_board("pico_w"))
        stored = encode(board_config(local_secrets(self._link.port, LOGIN), 0))
        tree = device_tree(station, wiring, load_libraries()) | {"data/telemetry": stored}
        plan = make_plan(station, Request("1d", 0))
        self.live: LiveStation = stack.enter_context(live_station(plan, wiring, tree))
        wait_until(lambda: self.monitor.stored("SELECT name FROM events"))

    def broker_killed(self) -> Iterator[None]:
        self._broker.kill()
        yield
        self._broker.start()

    def broker_hung(self) -> Iterator[None]:
        self._signal(signal.SIGSTOP)
        yield
        time.sleep(40)  # long enough to give up on it
        self._signal(signal.SIGCONT)

    def login_refused(self) -> Iterator[None]:
        self._set_password("another")
        self._broker.kill()
        self._broker.start()
        yield
        time.sleep(30)
        self._set_password(LOGIN["mqtt.password"])
        self._signal(signal.SIGHUP)

    def packets_cut_in_half(self) -> Iterator[None]:
        self._link.cuts += [("up", b'"name":"alarm"'), ("down", b"\x20\x02"), ("down", b"\x40\x02")]
        yield
        wait_until(lambda: not self._link.cuts, PATIENCE_S)

    def monitor_killed(self) -> Iterator[None]:
        self.monitor.__exit__()
        yield
        self.monitor.__enter__()

    def _signal(self, number: int) -> None:
        assert self._broker.process
        self._broker.process.send_signal(number)

    def _set_password(self, password: str) -> None:
        command = ["mosquitto_passwd", "-c", "-b", str(self._logins), LOGIN["mqtt.user"], password]
        subprocess.run(command, check=True)


def measure() -> Iterator[Figure]:
    need_mosquitto()
    with ExitStack() as stack:
        trial = Trial(stack)
        board, plant, stored = trial.live.board, trial.live.simulation.plant, trial.monitor.stored
        for failure, contact in (
            (trial.broker_killed, "pump1.thermal"),
            (trial.broker_hung, "pump1.leak"),
            (trial.login_refused, "pump1.overload"),
            (trial.packets_cut_in_half, "pump2.thermal"),
            (trial.monitor_killed, "pump2.leak"),
        ):
            time.sleep(SETTLED_S)
            board.slowest_scan_s = 0
            for _ in failure():
                plant.impose({contact: 0})
                time.sleep(10)
            query = f"SELECT 1 FROM events WHERE detail = '{contact.replace('.', '_')}'"
            wait_until(partial(stored, query), PATIENCE_S)
            what = failure.__name__.replace("_", " ")
            yield Figure(f"{what}: latest scan", board.slowest_scan_s * 1000, "ms", 200)
        with connected(board.port) as serial:
            logged = Counter(entry[0] for entry in serial.ask("log", 100))
        kept = Counter(stored("SELECT number FROM events"))
        yield Figure(f"lost, of {logged.total()} events", (logged - kept).total(), at_most=0)
        yield Figure("stored twice", (kept - logged).total(), at_most=0)
