"""The exhaustive check in full: every mode, with a generator that may change the limit."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import Figure, example
from wetwell.settings import MODES
from wetwell_sim.verify.exhaustive import Coverage
from wetwell_sim.verify.exhaustive.protection import Protection
from wetwell_sim.verify.exhaustive.sequencing import Sequencing


def _explore(part: str) -> Coverage:
    if part not in MODES:
        return Protection(example("mp-single").settings).explore()
    station = example("mp-single", {"mode": part, "inputs.generator": True})
    return Sequencing(station.settings).explore()


def measure() -> Iterator[Figure]:
    parts = [*MODES, "protection"]
    with ProcessPoolExecutor() as pool:
        for part, coverage in zip(parts, pool.map(_explore, parts), strict=True):
            yield Figure(f"{part}: {coverage.scans:,} scans from", coverage.states, "states")
