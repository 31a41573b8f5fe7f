"""`wetwell verify --pairs` on the example stations, timed, and on generated ones."""

from collections.abc import Iterator

from benchmarks.common import Figure
from benchmarks.generated import GENERATED
from benchmarks.verdicts import at_examples, at_generated
from wetwell_sim.verify.pairs import pairs_for

LIMIT_S = 900
CASES_AT_EACH_GENERATED = 100
SAMPLE = {"count": 10, "stations": 4}


def measure(count: int | None = None, stations: int = GENERATED) -> Iterator[Figure]:
    yield from at_examples(pairs_for, LIMIT_S, count)
    yield from at_generated(pairs_for, count or CASES_AT_EACH_GENERATED, stations)
