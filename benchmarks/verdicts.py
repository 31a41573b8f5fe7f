"""What the benchmarks of `wetwell verify` share: the stations, and a run of their cases."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from random import Random

from benchmarks.common import STATIONS, Figure, example
from benchmarks.generated import GENERATED, generated_station
from wetwell_sim.verify.case import Case, motor_current
from wetwell_sim.verify.causes import EXCEPTION, causes
from wetwell_sim.verify.judge import Verdict
from wetwell_sim.verify.runner import run_cases
from wetwell_station.station import Station

Cases = Callable[[Station], list[Case]]
EXAMPLES = tuple(dict.fromkeys((*STATIONS, "mp-triplex")))


def with_current(station: Station) -> Station:
    return station.changed(motor_current(station))


def sample(cases: list[Case], count: int | None, seed: str) -> list[Case]:
    """All of them, if no count is given."""
    return Random(seed).sample(cases, count) if count and count < len(cases) else cases


def at_examples(cases_of: Cases, limit_s: float, count: int | None = None) -> Iterator[Figure]:
    for name in EXAMPLES:
        plain = example(name)
        for title, station in ((name, plain), (f"{name} with current", with_current(plain))):
            began = time.monotonic()
            verdicts = list(run_cases(station, sample(cases_of(station), count, name)))
            target_s = limit_s if station.pump_count <= 2 and count is None else None
            yield Figure(f"{title}: {len(verdicts)} cases", time.monotonic() - began, "s", target_s)
            yield from _tally(title, verdicts)


def at_generated(cases_of: Cases, count: int, stations: int = GENERATED) -> Iterator[Figure]:
    for fitted in (False, True):
        verdicts, failed_at = [], []
        for seed in range(stations):
            station = with_current(generated_station(seed)) if fitted else generated_station(seed)
            found = list(run_cases(station, sample(cases_of(station), count, station.name)))
            verdicts += found
            failed_at += [seed] * any(verdict.failures for verdict in found)
        title = f"{stations} generated stations{' with current' * fitted}"
        yield Figure(f"{title}: cases", len(verdicts))
        yield from _tally(title + (f" (seeds {failed_at} fail)" if failed_at else ""), verdicts)


def _tally(title: str, verdicts: list[Verdict]) -> Iterator[Figure]:
    yield Figure(f"{title}: failed", sum(bool(verdict.failures) for verdict in verdicts), at_most=0)
    known = causes()
    counts = Counter(name for verdict in verdicts for name in verdict.causes)
    for name in (name for name in counts if known[name].kind == EXCEPTION):
        yield Figure(f"{title}: the exception {name}", counts[name], "cases")
