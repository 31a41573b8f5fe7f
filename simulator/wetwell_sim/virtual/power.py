"""Brings the simulated chip up as its own start-up code would."""

import os
import sys
from collections import namedtuple

from wetwell_sim.virtual import flash, hardware, radio, sockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_Uname = namedtuple("_Uname", ("sysname", "machine"))


class _BoardOs:
    """The `os` module, with a board's `uname` and without the host's shell."""

    def __init__(self, machine: str) -> None:
        self.uname = lambda: _Uname("virtual", machine)
        for name in dir(os):
            if not name.startswith("_") and name != "system":
                setattr(self, name, getattr(os, name))


def fit_hardware(clock: "Any") -> None:
    """After this, imports find the simulated modules and the board's own files, and no others."""
    modules: Any = sys.modules
    modules["machine"] = hardware
    modules["rp2"] = flash
    machine = hardware.chip.hardware["machine"]
    if machine != hardware.PICO["machine"]:
        modules["network"] = radio
    modules["socket"] = sockets
    modules["os"] = _BoardOs(machine)
    modules["time"] = modules["utime"] = clock
    sys.path[:] = ["", ".frozen", "/lib"]


def run_file(path: str, names: "dict[str, Any]") -> None:
    try:
        with open(path) as file:
            source = file.read()
    except OSError:
        return
    exec(compile(source, path, "exec"), names)
