"""`wetwell verify` on the example stations, timed, and on generated ones."""

from collections.abc import Iterator

from benchmarks.common import Figure
from benchmarks.generated import GENERATED
from benchmarks.verdicts import at_examples, at_generated
from wetwell_sim.verify.matrix import cases_for

LIMIT_S = 120
CASES_AT_EACH_GENERATED = 100
SAMPLE = {"count": 10, "stations": 4}


def measure(count: int | None = None, stations: int = GENERATED) -> Iterator[Figure]:
    yield from at_examples(cases_for, LIMIT_S, count)
    yield from at_generated(cases_for, count or CASES_AT_EACH_GENERATED, stations)
