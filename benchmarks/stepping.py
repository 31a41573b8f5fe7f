"""The simulator's long steps against the 100 ms scan: the same starts and the same alarms."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from benchmarks.common import STATIONS, Figure, example
from benchmarks.verdicts import sample
from wetwell_sim.inflow.household import household
from wetwell_sim.run import Plan, simulate
from wetwell_sim.verify.capacity import inflow_at
from wetwell_sim.verify.matrix import Case, cases_for

DAYS = 3
SAMPLE = {"days": 1, "count": 6}


def _both_ways(name: str, days: int, fault: Case | None) -> tuple[int, int, bool]:
    station = example(name)
    plan = fault.plan(station) if fault else Plan(station, household(station, 0), days * 86400)
    fast, slow = simulate(plan), simulate(replace(plan, every_scan=True))
    starts = [sum(pump.starts for pump in result.pumps) for result in (fast, slow)]
    same_alarms = {alarm.name for alarm in fast.alarms} == {alarm.name for alarm in slow.alarms}
    return starts[0], starts[1], same_alarms


def measure(days: int = DAYS, count: int | None = None) -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:
        for name in STATIONS:
            station = example(name)
            faults = [
                case
                for case in cases_for(station)
                if case.phase == "filling"
                and case.flow == inflow_at(0.25, station, case.conditions)
                and not case.fault.startswith("pump2")
            ]
            faults, run = sample(faults, count, name), partial(_both_ways, name, days)
            for what, cases in (
                (f"healthy for {days} d", [None]),
                (f"{len(faults)} faults", faults),
            ):
                fast, slow, same = zip(*pool.map(run, cases), strict=True)
                percent = abs(sum(fast) / sum(slow) - 1) * 100
                yield Figure(f"{name}, {what}: {sum(slow)} starts differ by", percent, "%", 1)
                yield Figure(f"{name}, {what}: runs with other alarms", same.count(False), "", 0)
