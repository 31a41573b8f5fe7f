"""The deployable tree, booted in real MicroPython and driven through its pins in virtual time."""

import json
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from wetwell_boards.tree import Files, device_tree, write_files
from wetwell_boards.wiring import Wiring, simulated_wiring
from wetwell_sim.engine.stride import SCAN_MS
from wetwell_sim.runtimes import LogEntry, unique_id, unixport
from wetwell_sim.runtimes.terminals import Terminals, hardware_of
from wetwell_sim.virtual.protocol import REPLY, REQUEST
from wetwell_station.station import Station


class Lockstep:
    """The firmware makes every 100 ms scan. Over a stride its inputs are held."""

    longest_stride_ms = 1000

    def __init__(
        self, station: Station, seed: int, tree: Files | None = None, wiring: Wiring | None = None
    ) -> None:
        wiring = wiring or simulated_wiring(station)
        self.terminals = Terminals(wiring)
        self._unique_id = unique_id(seed)
        self._folder = tempfile.TemporaryDirectory(prefix="wetwell-")
        write_files(tree or device_tree(station, wiring, {}), Path(self._folder.name, "tree"))
        Path(self._folder.name, "hardware.json").write_text(json.dumps(hardware_of(wiring)))
        self._process: subprocess.Popen[bytes] | None = None
        self._outputs = 0
        self._due: tuple[int, list[LogEntry]] | None = None

    def boot(self, cause: str = "power_on") -> None:
        script = unixport.VIRTUAL / "lockstep.py"
        command = unixport.command(script, self._folder.name, self._unique_id.hex(), cause)
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=unixport.environment()
        )
        self._outputs, self._due = 0, None

    def cut_power(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def scan(
        self, contacts: int, loop_ua: int, ms: int, currents_ua: Sequence[int] = ()
    ) -> tuple[int, int, Sequence[LogEntry]]:
        if not self._due:
            pins = self.terminals.pins(contacts, loop_ua, currents_ua)
            scans, outputs, events = self._exchange(pins, ms // SCAN_MS)
            if outputs == self._outputs and not events:
                return outputs, scans * SCAN_MS, ()
            self._due = outputs, events
            if scans > 1:  # the change came in the last scan, which the plant has yet to reach
                return self._outputs, (scans - 1) * SCAN_MS, ()
        (self._outputs, events), self._due = self._due, None
        return self._outputs, SCAN_MS, events

    def close(self) -> None:
        self.cut_power()
        self._folder.cleanup()

    def _exchange(self, pins: list[int], scans: int) -> tuple[int, int, list[LogEntry]]:
        process, terminals = self._process, self.terminals
        assert process and process.stdin and process.stdout
        process.stdin.write(struct.pack(REQUEST, scans, *pins))
        process.stdin.flush()
        reply = process.stdout.read(struct.calcsize(REPLY))
        if len(reply) < struct.calcsize(REPLY):
            raise RuntimeError("MicroPython stopped unexpectedly; its message is above")
        done, lines, resetting, *driven = struct.unpack(REPLY, reply)
        entries = [json.loads(process.stdout.readline()) for _ in range(lines)]
        events = [(name, pump, detail) for name, pump, detail in entries if name != "boot"]
        if resetting:
            self.cut_power()
            self.boot("watchdog")
            return done, 0, [*events, ("restart", 0, "watchdog")]
        return done, terminals.outputs(driven, done * SCAN_MS), events
