"""Runs the cases on every core."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from wetwell_sim.run import simulate
from wetwell_sim.verify.judge import Verdict, judge
from wetwell_sim.verify.matrix import Case
from wetwell_station.station import Station


def run_case(station: Station, case: Case) -> Verdict:
    return judge(case, simulate(case.plan(station)))


def run_cases(station: Station, cases: Sequence[Case]) -> Iterator[Verdict]:
    with ProcessPoolExecutor() as pool:
        yield from pool.map(partial(run_case, station), cases, chunksize=4)
