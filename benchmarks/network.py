"""A day of the example village: 80 units on one main, and the manhole pump that it feeds."""

import time
from collections.abc import Iterator

from benchmarks.common import Figure
from wetwell_sim.network.layout import load_network
from wetwell_sim.network.together import simulate_network
from wetwell_station import resources


def measure() -> Iterator[Figure]:
    village = load_network(resources.EXAMPLES / "networks" / "village.toml")
    began = time.monotonic()
    simulate_network(village, 86400)
    yield Figure(f"{len(village.units)} units for a day", time.monotonic() - began, "s", 120)
