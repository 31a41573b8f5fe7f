"""Brings the simulated chip up as a Pico's own start-up code would."""

import sys

from wetwell_sim.virtual import flash, hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def fit_hardware(clock: "Any") -> None:
    """After this, imports find the simulated modules and the board's own files, and no others."""
    modules: Any = sys.modules
    modules["machine"] = hardware
    modules["rp2"] = flash
    modules["time"] = modules["utime"] = clock
    sys.path[:] = ["", ".frozen", "/lib"]


def run_file(path: str, names: "dict[str, Any]") -> None:
    try:
        with open(path) as file:
            source = file.read()
    except OSError:
        return
    exec(compile(source, path, "exec"), names)
