"""`wetwell verify` on the example stations, timed, and on generated ones."""

import time
from collections.abc import Iterator

from benchmarks.common import STATIONS, Figure, example
from benchmarks.generated import generated_station
from wetwell_sim.verify.matrix import cases_for
from wetwell_sim.verify.runner import run_cases
from wetwell_station.station import Station

GENERATED = 16


def _verify(station: Station) -> list[bool]:
    return [bool(verdict.failures) for verdict in run_cases(station, cases_for(station))]


def measure() -> Iterator[Figure]:
    for name in STATIONS:
        began = time.monotonic()
        failed = _verify(example(name))
        yield Figure(f"{name}: {len(failed)} cases", time.monotonic() - began, "s", 120)
        yield Figure(f"{name}: failed", sum(failed), at_most=0)
    failed = [each for seed in range(GENERATED) for each in _verify(generated_station(seed))]
    yield Figure(f"{GENERATED} generated stations: failed of {len(failed)}", sum(failed), at_most=0)
