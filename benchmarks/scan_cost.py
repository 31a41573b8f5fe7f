"""The time of a scan and the heap in use, on the official UF2 in an emulated Pico."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common import Figure, Skipped, example
from wetwell.storage.records import encode
from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import Files, device_tree
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.runtimes.emulator import EmulatedPico
from wetwell_station.station import Station
from wetwell_tools.local_broker import local_secrets
from wetwell_tools.secrets_file import board_config

HOUSEKEEPING = {"agitator_s": 10, "max_retention_h": 24, "exercise_after_h": 72}
FITTED: dict[str, dict[str, Any]] = {
    "mp-emergency": {"housekeeping": HOUSEKEEPING, "level_sensor.purge_every_h": 6},
    "gp-duplex": {"housekeeping": HOUSEKEEPING | {"agitator_s": 0}},
}

# The pins are read and written, but the core is told a story: it fills to high water, both pumps
# run, one trips, and the other empties the well. Every tenth scan comes 3 s after the last.
SCANS = """
import machine, time, json
from wetwell import signals
from wetwell.device.app import station
scan, times, seen = station.scan, [], 0
scan.timer.deinit()
watchdog = machine.WDT(timeout=8000)
panel, core = scan.panel, scan.controller
levels = station.config.given
ladder = enumerate(("stop", "start", "lag_start", "high"))
floats = [(levels["levels.%s_mm" % name], 2 << n) for n, name in ladder]
top, outputs = floats[-1][0] + 80, 0
for _ in range(4):
    core.step(signals.at_rest(), 4000 + 4 * floats[0][0], 130000)
for n in range(400):
    mm = floats[0][0] - 40 + (top - floats[0][0]) * min(n, 150, 370 - n) // 150
    contacts = signals.at_rest() | sum(bit for at, bit in floats if mm >= at)
    contacts |= (outputs & 1) << 13 | (outputs & 2) << 19
    contacts &= ~(512 if n > 200 else 0)
    dt = 100 if n % 10 else 3000
    state = machine.disable_irq()
    began = time.ticks_us()
    panel.contacts()
    panel.loop_ua()
    outputs = core.step(contacts, 4000 + 4 * mm, dt)
    panel.write(outputs)
    took = time.ticks_diff(time.ticks_us(), began)
    machine.enable_irq(state)
    watchdog.feed()
    times.append(took)
    seen |= 1 << (outputs & 3)
print(json.dumps([times, seen]))
"""
HEAP = "import gc; gc.collect(); print(gc.mem_alloc())"
STATUS = """
from wetwell.device.app import station
from wetwell.device import status
assert station.telemetry
payload = repr(status.of(station))
"""
# A plain Pico has no network modules. These let telemetry load; it never connects.
NO_RADIO: Files = {
    "a/lib/network.py": b"STA_IF = 0\nclass WLAN:\n __init__ = active = lambda self, _: None\n",
    "a/lib/socket.py": b"",
    "a/lib/usocket.py": b"",
}


def _uf2() -> Path:
    if not (uf2 := os.environ.get("WETWELL_UF2")):
        raise Skipped("set WETWELL_UF2 to the path of MicroPython's UF2 for the Raspberry Pi Pico")
    return Path(uf2)


def _booted(station: Station, files: Files) -> EmulatedPico:
    wiring = wire(station, load_board("pico"))
    pico = EmulatedPico(_uf2(), device_tree(station, wiring, load_libraries()) | files, wiring)
    pico.wait_until(lambda: len(pico.feeds) > 10, within_s=8)
    return pico


def measure() -> Iterator[Figure]:
    with EmulatedPico(_uf2(), {}, wire(example("gp-simplex"), load_board("pico"))) as pico:
        bare = int(pico.run(HEAP))
    yield Figure("heap that MicroPython uses by itself, not counted below", bare / 1000, "kB")
    for name, changes in FITTED.items():
        with _booted(example(name, changes), {}) as pico:
            yield Figure(f"{name}: heap", (int(pico.run(HEAP)) - bare) / 1000, "kB", 64)
            times, seen = json.loads(pico.run(SCANS))
            assert seen & 0b1101 == 0b1101, "none, both and then pump 2 alone must have run"
            yield Figure(f"{name}: median scan", median(times) / 1000, "ms", 5)
            yield Figure(f"{name}: worst scan", max(times) / 1000, "ms", 10)
    config = board_config(local_secrets(1883, {"telemetry.remote_commands": True}), 0)
    files = NO_RADIO | {"data/telemetry": encode(config)}
    with _booted(example("mp-emergency", FITTED["mp-emergency"]), files) as pico:
        pico.run(STATUS)
        used = int(pico.run(HEAP)) - bare
        yield Figure("mp-emergency: heap with telemetry", used / 1000, "kB", 100)
