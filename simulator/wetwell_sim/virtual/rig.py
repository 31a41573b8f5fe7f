"""For scripts that run inside MicroPython: the built tree on littlefs, and pins to work by hand."""

import json
import sys

from wetwell_sim.virtual import flash, hardware, power, ramflash  # noqa: F401 (for scripts)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

chip = hardware.chip
flash.mount(sys.argv[1] + "/flash", sys.argv[1] + "/tree")
with open("/a/board.json") as board_file:
    BOARD = json.load(board_file)


def close(*names: str) -> None:
    for name in names:
        chip.grounded |= 1 << BOARD["inputs"][name]


def release(*names: str) -> None:
    for name in names:
        chip.grounded &= ~(1 << BOARD["inputs"][name])


def level(mm: int) -> None:
    """For a sensor with a span of 4,000 mm."""
    if BOARD["adc"]:
        chip.microvolts[BOARD["adc"]["gpio"]] = (4000 + mm * 4) * 150


def current(number: int, loop_ua: int) -> None:
    chip.microvolts[BOARD["currents"]["pins"][f"pump{number}_current"]] = loop_ua * 150


def on(name: str) -> bool:
    return bool(chip.driven_high >> BOARD["outputs"][name] & 1)


def pumps() -> list[int]:
    return [number for number, _, _ in CONTACTORS if on(f"pump{number}_run")]


CONTACTORS = [
    (number, 1 << BOARD["outputs"][f"pump{number}_run"], 1 << BOARD["inputs"][feedback])
    for number, feedback in [(n, f"pump{n}_feedback") for n in range(1, 7)]
    if feedback in BOARD["inputs"]
]


def scan(ms: int = 100) -> None:
    """One scan, with each contactor following its output. It allocates nothing itself."""
    for _, coil, contact in CONTACTORS:
        chip.grounded = chip.grounded & ~contact | (contact if chip.driven_high & coil else 0)
    chip.advance(ms)


def run(seconds: int) -> None:
    for _ in range(seconds * 10):
        scan()


def boot(soft: bool = False) -> "Any":
    """Forgets everything but flash, and runs boot.py. A soft reset leaves the pins as they were."""
    for name in list(sys.modules):
        if name.split(".")[0] in ("wetwell", "logging", "umqtt"):
            del sys.modules[name]
    chip.timers, chip.resetting = [], False
    if not soft:
        chip.driven_high, chip.uptime_ms, chip.watchdog = 0, 0, None
    power.fit_hardware(hardware.Time())
    power.run_file("/boot.py", {"__name__": "__main__"})
    return getattr(sys.modules.get("wetwell.device.app"), "station", None)


def logged(app: "Any") -> "list[Any]":
    return [entry[4:] for entry in app.log.since(0)]


def report(value: object) -> None:
    print(json.dumps(value))


for signal in BOARD["inputs"]:
    if signal.split("_")[-1] in ("mains", "thermal", "leak", "overload", "leakage", "auto"):
        close(signal)
level(1000)
for number in range(len(BOARD["currents"]["pins"]) if "currents" in BOARD else 0):
    current(number + 1, 4000)
