"""The time of a scan, on the official UF2 in an emulated Pico."""

import json
from collections.abc import Iterator
from statistics import median

from benchmarks.common import Figure, fitted, uf2
from wetwell import signals
from wetwell.core.controller import Controller
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import Wiring, job_of, simulated_wiring
from wetwell_sim.runtimes.emulator import EmulatedPico
from wetwell_station.station import Station

Frame = tuple[int, int, int]
"""The arguments of `Controller.step`."""

SCANS = 150
WARM_UP = 4  # long scans that are not timed, to get past the hold after a boot
# With time linear in the count, the step from four pumps to six costs what the one before did.
MOST_BEND = 1.25

# The pins are read and written, but what the core is told is the story. Nothing else is loaded.
PRELUDE = """
import gc, json, machine, sys, time
sys.path.insert(0, "/a")
import zipmount
zipmount.mount("/a/firmware.zip", "/firmware")
sys.path.insert(0, "/firmware")
from wetwell.core.controller import Controller
from wetwell.core.inputs import Inputs
from wetwell.hardware.panel import Panel

def play(path):
    with open(path) as file:
        settings, board, frames = json.load(file)
    core, panel, times, seen = Controller(settings), Panel(board), [], []
    read, told = Inputs(len(core.pumps)), Inputs(len(core.pumps))
    gc.collect()
    for contacts, told.loop_ua, dt in frames:
        told.unpack(contacts)
        state = machine.disable_irq()
        began = time.ticks_us()
        panel.read(read)
        outputs = core.scan(told, dt)
        panel.write(outputs)
        took = time.ticks_diff(time.ticks_us(), began)
        machine.enable_irq(state)
        times.append(took)
        seen.append(outputs)
    print(json.dumps([times, seen]))
"""


def story(station: Station) -> tuple[list[Frame], list[int]]:
    """The well fills to high water, every pump runs, the first trips and the rest empty it.

    Every tenth scan comes 10 s after the last. Returns the inputs, and the outputs under CPython.
    """
    floats = {
        signals.FLOAT_STOP: station["levels.stop_mm"],
        signals.FLOAT_START: station["levels.start_mm"],
        signals.FLOAT_LAG: station["levels.lag_start_mm"],
        signals.FLOAT_HIGH: station["levels.high_mm"],
    }
    low_mm, top_mm = station["levels.stop_mm"] - 40, station["levels.high_mm"] + 80
    core, frames, outputs = Controller(station.settings), [], [0]
    gaps = [130000] * WARM_UP + [100 if n % 10 else 10000 for n in range(SCANS)]
    for n, dt in enumerate(gaps, -WARM_UP):
        mm = low_mm + (top_mm - low_mm) * max(min(n, 30, SCANS - 10 - n), 0) // 30
        contacts = signals.at_rest() | sum(bit for bit, at in floats.items() if mm >= at)
        for number, run in enumerate(signals.PUMP_RUN, 1):
            contacts |= signals.FEEDBACK << signals.pump_shift(number) if outputs[-1] & run else 0
        if n > SCANS - 45:
            contacts &= ~(signals.THERMAL_OK << signals.pump_shift(1))
        frames.append(
            (contacts, 4000 + 16000 * mm // (station["level_sensor.range_mm"] or 4000), dt)
        )
        outputs.append(core.step(*frames[-1]))
    running = {(bits & signals.RUN).bit_count() for bits in outputs}
    assert running == set(range(station.limit + 1)), "every pump must have joined"
    return frames, outputs[1:]


def _folded(station: Station) -> Wiring:
    """Signals share the pins that a Pico has. Each is still read or written by itself."""
    wiring, first = simulated_wiring(station), {"outputs": 0, "inputs": 8}
    pins = {
        name: 26 if job_of(name) == "analogue" else first[job_of(name)] + int(gpio) % 8
        for name, gpio in wiring.pins.items()
    }
    return Wiring(wiring.board, dict(pins))


def measure() -> Iterator[Figure]:
    stations = {name: fitted(name) for name in ("gp-duplex", "mp-emergency")}
    for count in (4, 6):
        more = {"pumps": {"count": count, "limit": count}, "levels.lag_step_mm": 30}
        stations[f"{count} pumps"] = stations["mp-emergency"].changed(more)
    stories = {name: story(station) for name, station in stations.items()}
    wiring = _folded(stations["gp-duplex"])
    tree = device_tree(stations["gp-duplex"], wiring, {})
    del tree["boot.py"], tree["main.py"]
    for name, station in stations.items():
        told = station.settings, _folded(station).as_json(), stories[name][0]
        tree[name] = json.dumps(told).encode()

    medians = []
    with EmulatedPico(uf2(), tree, wiring) as pico:
        pico.run(PRELUDE)
        for name, station in stations.items():
            times, outputs = json.loads(pico.run(f"play({name!r})"))
            assert outputs == stories[name][1], "the board must do as CPython did"
            times, duplex = times[WARM_UP:], station.pump_count == 2
            medians.append(median(times) / 1000)
            yield Figure(f"{name}: median scan", medians[-1], "ms", 5 if duplex else None)
            yield Figure(f"{name}: worst scan", max(times) / 1000, "ms", 10 if duplex else None)
    two, four, six = medians[1:]
    yield Figure("each further pump", (six - two) / 4, "ms")
    yield Figure("pumps 5 and 6 against 3 and 4", (six - four) / (four - two), "times", MOST_BEND)
