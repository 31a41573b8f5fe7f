"""A year at each of 20 untidy but sound stations, and a measured inflow at the examples."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from random import Random

from benchmarks.common import Figure, Skipped, example
from benchmarks.generated import GENERATED, generated_station
from benchmarks.verdicts import EXAMPLES, with_current
from wetwell_sim.inflow.household import household
from wetwell_sim.inflow.record import RecordOptions, read_record
from wetwell_sim.plant.injections import parse_injection
from wetwell_sim.result import Alarm, Result
from wetwell_sim.run import Plan, simulate
from wetwell_sim.verify.capacity import rounded
from wetwell_sim.verify.case import wiring
from wetwell_sim.verify.faults import MISPLACED_MM, swings_mm, weakest_share
from wetwell_sim.verify.rhythm import level_mm
from wetwell_sim.verify.rules import overlaps, uncommanded
from wetwell_station import resources
from wetwell_station.station import Station

STATIONS = 20
DAYS = 365
SAMPLE = {"days": 14}
DAYS_TO_A_DIP = 7
RECORD = resources.ROOT.parent / "shared" / "inflow" / "wwtp.csv"
RECORD_MEAN_SHARE = 0.1
"""Of one pump's stated flow, which puts the record's peak at six tenths of it."""
JUST_BEFORE_S = 120
"""An alarm may follow its cause by this much."""


def untidy_plan(station: Station, seed: int, days: float) -> Plan:
    """With the hard-wired circuits, and for every third seed with motor current."""
    random, untidy = Random(seed), []
    for number in range(1, station.pump_count + 1):
        untidy.append(f"pump{number}.flow={random.randint(60, 140)}")
        untidy.append(f"pump{number}.prime={random.randint(0, 45)}")
    for name, widest_mm in swings_mm(station).items():
        untidy.append(f"float.{name}.swing={random.randint(widest_mm // 3, widest_mm)}")
        untidy.append(f"float.{name}.offset={random.randint(-MISPLACED_MM, MISPLACED_MM)}")
    measured = rounded(weakest_share(tuple(untidy), station) * station["pumps.flow_m3_min"])
    station = station.changed({**wiring(station, True), "pumps.commissioned_m3_min": measured})
    if seed % 3 == 0:
        station = with_current(station)
    duration_s = round(days * 86400)
    texts = [f"{each}@0s" for each in untidy]
    texts += [
        f"mains.dip@{random.randrange(duration_s)}s" for _ in range(int(days) // DAYS_TO_A_DIP)
    ]
    injections = [parse_injection(text, station) for text in texts]
    return Plan(station, household(station, seed), duration_s, injections, seed)


def is_true(alarm: Alarm, result: Result) -> bool:
    """Three alarms only state a fact, and they are true if the plant bears them out."""
    station, since_s = result.station, max(0, alarm.raised_s - JUST_BEFORE_S)
    if alarm.name == "backup_running":
        lately = [(since_s, alarm.raised_s + 1)]
        return any(overlaps(lately, uncommanded(pump)) for pump in result.pumps)
    high_mm = station["levels.high_mm"]
    marks = {"high_water": high_mm, "emergency_parallel": station["levels.lag_start_mm"] or high_mm}
    peak_mm = max(level_mm(result, at_s) for at_s in range(int(since_s), int(alarm.raised_s) + 1))
    return alarm.name in marks and peak_mm >= marks[alarm.name] - MISPLACED_MM


def _figures(title: str, plan: Plan) -> list[Figure]:
    result = simulate(plan, history=True)
    false = Counter(alarm.name for alarm in result.alarms if not is_true(alarm, result))
    title += f" ({plan.station.pump_count} on {plan.station['level_sensor.type']})"
    figures = [Figure(f"{title}: false alarms {dict(false) or ''}".strip(), false.total(), "", 0)]
    if true := len(result.alarms) - false.total():
        figures.append(Figure(f"{title}: alarms for water that really was high", true))
    if result.overflow_m3:
        figures.append(Figure(f"{title}: spilt", result.overflow_m3, "m3", 0))
    return figures


def _generated(seed: int, days: float) -> list[Figure]:
    return _figures(f"generated {seed}", untidy_plan(generated_station(seed), seed, days))


def _measured(seed: int, days: float | None) -> list[Figure]:
    station = example(EXAMPLES[seed])
    mean = RECORD_MEAN_SHARE * station["pumps.flow_m3_min"]
    inflow = read_record(RECORD, RecordOptions(mean=mean))
    plan = untidy_plan(station, seed, days or inflow.length_s / 86400)
    return _figures(f"{EXAMPLES[seed]} on {RECORD.name}", replace(plan, inflow=inflow))


def measure(stations: int = STATIONS, days: float | None = None) -> Iterator[Figure]:
    """`days` shortens both the year and the record."""
    seeds = sorted(Random(0).sample(range(GENERATED), stations))
    with ProcessPoolExecutor() as pool:
        for figures in pool.map(_generated, seeds, [days or DAYS] * stations):
            yield from figures
        if not RECORD.exists():
            raise Skipped("../shared/inflow/wwtp.csv is absent; its licence keeps it out")
        for figures in pool.map(_measured, range(len(EXAMPLES)), [days] * len(EXAMPLES)):
            yield from figures
