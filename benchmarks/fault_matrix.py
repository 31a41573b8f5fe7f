"""`wetwell verify` on the example stations, timed, and on generated ones."""

from collections.abc import Iterator

from benchmarks.common import Figure
from benchmarks.verdicts import at_examples, at_generated
from wetwell_sim.verify.matrix import cases_for

LIMIT_S = 120
CASES_AT_EACH_GENERATED = 100


def measure() -> Iterator[Figure]:
    yield from at_examples(cases_for, LIMIT_S)
    yield from at_generated(cases_for, CASES_AT_EACH_GENERATED)
