"""What the benchmarks share: a figure with its target, and the stations to measure."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import Files, device_tree
from wetwell_boards.wiring import simulated_wiring
from wetwell_station import resources
from wetwell_station.station import Station, load_station
from wetwell_tools.local_broker import find_mosquitto

Value = TypeVar("Value")

STATIONS = ("gp-simplex", "gp-duplex", "mp-single", "mp-emergency")


class Skipped(Exception):
    """The message says what is missing."""


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return self.at_most is None or self.value <= self.at_most

    def __str__(self) -> str:
        line = f"{self.what}: {round(self.value, 2):,g} {self.unit}".rstrip()
        if self.at_most is None:
            return line
        return f"{line} ({'within' if self.met else 'MISSES'} the target of {self.at_most:,g})"


def example(name: str, changes: dict[str, Any] | None = None) -> Station:
    return load_station(resources.EXAMPLES / "stations" / f"{name}.toml").changed(changes or {})


def tree_of(station: Station) -> Files:
    return device_tree(station, simulated_wiring(station), load_libraries())


def need_mosquitto() -> None:
    if not find_mosquitto():
        raise Skipped("needs Mosquitto (Debian: apt-get install mosquitto)")


def wait_until(condition: Callable[[], Value], seconds: float = 60) -> Value:
    """The limit only stops a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value
