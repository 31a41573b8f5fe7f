"""Runs every unit's own controller and well in order of time, on the one main."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from wetwell_sim.inflow.household import household
from wetwell_sim.inflow.profile import Inflow, constant
from wetwell_sim.network.layout import Network
from wetwell_sim.network.main import SharedMain
from wetwell_sim.plant.injections import parse_injection
from wetwell_sim.result import Result
from wetwell_sim.run import Plan, Simulation
from wetwell_sim.runtimes.cpython import CPython
from wetwell_station.station import Station

PUMPING_MS = 1000  # the longest that a running pump goes without feeling a change in the main
RELAY_MS = 5000
FULL_MM = 50  # above the high level


@dataclass(frozen=True)
class UnitOutcome:
    result: Result
    peak_head_m: float

    @property
    def head_share(self) -> float:
        """Of the pump's rating."""
        return float(self.peak_head_m / self.result.station["pumps.head_m"])


@dataclass(frozen=True)
class Outcome:
    units: list[UnitOutcome]
    relay: Result | None
    peak_running: int

    @property
    def results(self) -> list[Result]:
        return [unit.result for unit in self.units] + ([self.relay] if self.relay else [])

    @property
    def hardest_pressed(self) -> UnitOutcome:
        return max(self.units, key=lambda unit: unit.head_share)

    def as_json(self) -> dict[str, Any]:
        units = [
            _brief(unit.result)
            | {
                "peak_head_m": round(unit.peak_head_m, 2),
                "rated_head_m": unit.result.station["pumps.head_m"],
            }
            for unit in self.units
        ]
        return {
            "duration_s": self.results[0].duration_s,
            "peak_pumps_running": self.peak_running,
            "peak_head_share": round(self.hardest_pressed.head_share, 3),
            "overflow_m3": round(sum(result.overflow_m3 for result in self.results), 6),
            "units": units,
            "relay": _brief(self.relay) if self.relay else None,
        }


def simulate_network(
    network: Network,
    duration_s: int,
    *,
    full: bool = False,
    inject: Sequence[str] = (),
    seed: int = 0,
    progress: Callable[[float], None] = lambda _: None,
) -> Outcome:
    """With `full`, time 0 is the power's return to tanks that stand above their high level."""

    def begin(station: Station, inflow: Inflow, number: int) -> Simulation:
        injections = [parse_injection(text, station) for text in inject]
        level_mm = station["levels.high_mm"] + FULL_MM if full else None
        plan = Plan(station, inflow, duration_s, injections, number, level_mm=level_mm)
        return Simulation(plan, CPython(station, number))

    main, units = SharedMain(network), []
    for number, (unit, tap) in enumerate(zip(network.units, main.taps, strict=True), seed * 1000):
        units.append(begin(unit.station, household(unit.station, number), number))
        units[-1].plant.hydraulics = tap
    relay = begin(network.relay, constant(0), seed) if network.relay else None

    end_ms, pumped_m3 = duration_s * 1000, 0.0
    records = [motor.record for unit in units for motor in unit.plant.motors]
    due = [(0, index) for index in range(len(units))]
    for since_ms in range(0, end_ms, RELAY_MS):
        until_ms = min(since_ms + RELAY_MS, end_ms)
        while due[0][0] < until_ms:
            index = due[0][1]
            plant = units[index].plant
            units[index].step(
                min(plant.now_ms + PUMPING_MS, end_ms) if main.taps[index].pumps else end_ms
            )
            heapq.heapreplace(due, (plant.now_ms, index))
        if relay:
            before, pumped_m3 = pumped_m3, sum(record.pumped_m3 for record in records)
            relay.feed((pumped_m3 - before) * 60000 / (until_ms - since_ms))
            relay.run_until(until_ms / 1000)
        progress(until_ms / 1000)
    peaks = [tap.peak_head_m for tap in main.taps]  # before the wells are shut down one by one
    outcomes = [UnitOutcome(unit.finish(), peak) for unit, peak in zip(units, peaks, strict=True)]
    return Outcome(outcomes, relay.finish() if relay else None, main.peak_running)


def _brief(result: Result) -> dict[str, Any]:
    whole = result.as_json()
    keys = ("station", "inflow_m3", "pumped_m3", "overflow_m3", "storage_change_m3", "max_level_mm")
    starts = sum(pump.starts for pump in result.pumps)
    return {key: whole[key] for key in (*keys, "dry_run_s", "alarms")} | {"starts": starts}
