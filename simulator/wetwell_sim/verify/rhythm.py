"""The cycles of a sound station at a steady inflow, which faults are timed by."""

from bisect import bisect
from contextlib import closing
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from wetwell_sim.inflow.profile import constant
from wetwell_sim.plant.motor import Motor
from wetwell_sim.result import Result, Span
from wetwell_sim.run import Plan, Simulation
from wetwell_sim.runtimes import open_runtime
from wetwell_station.station import Station

PHASES = ("well empty", "filling", "pump just started", "about to stop")
UNBROKEN = "pumping without a break"
SETTLING_CYCLES = 2
"""What the controller is given to learn from."""
UNBROKEN_ONSET_S = 3600
OVERDUE_CYCLES = 3
SLOWEST_NET_SHARE = 0.1
"""Of one pump's flow: what is left to lower the level at the heaviest inflow."""


class Cycle(NamedTuple):
    empty_s: float
    start_s: float
    stop_s: float
    lead: int

    @property
    def halves(self) -> tuple[Span, Span]:
        """Filling, then pumping."""
        return (self.empty_s, self.start_s), (self.start_s, self.stop_s)

    def moment_s(self, phase: str) -> int:
        moments = (
            self.empty_s + 5,
            self.start_s - (self.start_s - self.empty_s) / 5,
            self.start_s + 3,
            self.stop_s - (self.stop_s - self.start_s) / 10,
        )
        return round(moments[PHASES.index(phase)])


@dataclass(frozen=True)
class Rhythm:
    cycles: list[Cycle]
    """The settled ones. There are none where the pumps only just hold the inflow."""
    peak_mm: float
    first_peak_mm: float
    """With the first fill too, when the motors rest after the boot."""

    @property
    def cycle_s(self) -> int:
        return round(max((cycle.stop_s - cycle.empty_s for cycle in self.cycles), default=0))

    def onset(self, phase: str, pump: int | None = None) -> tuple[str, int]:
        """The phase that there is, and when. A pump's fault comes in a cycle that it leads."""
        if not self.cycles:
            return UNBROKEN, UNBROKEN_ONSET_S + 600 * PHASES.index(phase)
        cycle = next((each for each in self.cycles if each.lead == pump), self.cycles[0])
        return phase, cycle.moment_s(phase)


def rhythm_of(station: Station, flow: float, runtime: str = "cpython") -> Rhythm:
    """It runs until every pump has led a settled cycle, or until a cycle is long overdue."""
    volume_m3 = (station["levels.high_mm"] - station["levels.stop_mm"]) / 1000 * station.area_m2
    minutes = volume_m3 / flow + volume_m3 / (SLOWEST_NET_SHARE * station["pumps.flow_m3_min"])
    longest_cycle_s = 60 * minutes + station["pumps.start_interval_s"]
    plan = Plan(station, constant(flow), inf, runtime=runtime)
    cycles: list[Cycle] = []
    with closing(open_runtime(runtime, station, plan.seed)) as controller:
        simulation, now_s = Simulation(plan, controller, history=True), 0
        while len(cycles) < SETTLING_CYCLES + station.pump_count:
            last_s = cycles[-1].stop_s if cycles else UNBROKEN_ONSET_S
            if now_s > last_s + OVERDUE_CYCLES * longest_cycle_s:
                break
            simulation.run_until(now_s := now_s + 3600)
            cycles = _finished_cycles(station, simulation.plant.motors)
        result = simulation.finish()
    settled = cycles[SETTLING_CYCLES:]
    settled_s = settled[0].empty_s if settled else UNBROKEN_ONSET_S
    return Rhythm(settled, peak_mm(result, settled_s), result.max_level_mm)


def _finished_cycles(station: Station, motors: list[Motor]) -> list[Cycle]:
    """Runs that overlap, or follow a changeover, belong to one cycle."""
    gap_s = station["timing.stagger_s"] + station["timing.changeover_s"]
    runs = [(*run, number) for number, motor in enumerate(motors, 1) for run in motor.record.runs]
    cycles: list[Cycle] = []
    for start_s, stop_s, number in sorted(runs):
        if cycles and start_s <= cycles[-1].stop_s + gap_s:
            cycles[-1] = cycles[-1]._replace(stop_s=max(stop_s, cycles[-1].stop_s))
        else:
            cycles.append(Cycle(cycles[-1].stop_s if cycles else 0, start_s, stop_s, number))
    return cycles[:-1] if any(motor.running for motor in motors) else cycles


def level_mm(result: Result, at_s: float) -> float:
    assert result.history
    times, levels = result.history.time_s, result.history.level_mm
    after = bisect(times, at_s)
    if after == len(times):
        return levels[-1]
    share = (at_s - times[after - 1]) / (times[after] - times[after - 1])
    return levels[after - 1] + (levels[after] - levels[after - 1]) * share


def peak_mm(result: Result, since_s: float) -> float:
    """Of the whole run, if it kept no history."""
    if not result.history:
        return result.max_level_mm
    points = zip(result.history.time_s, result.history.level_mm, strict=True)
    return max((level for at_s, level in points if at_s >= since_s), default=0)
