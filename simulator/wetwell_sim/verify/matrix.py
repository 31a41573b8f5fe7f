"""The cases: each fault that applies to a station, at several inflows and points in the cycle."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from wetwell_sim.engine.stride import RESTLESS
from wetwell_sim.inflow.profile import constant
from wetwell_sim.plant.injections import names_for, parse_injection
from wetwell_sim.result import Result
from wetwell_sim.run import Plan, simulate
from wetwell_station.station import Station

INFLOW_SHARES = (0.05, 0.25, 0.5)
"""Of one pump's flow."""
WATCH_S = 6 * 3600
WATCH_CYCLES = 6
"""Where they take longer: blaming a pump on floats takes two of its turns and the other's."""
RESTLESS_WATCH_S = 3600
"""Noise and chatter need every scan, so they are watched for less time."""
OUTAGE_S = (600, 7200)
VALUES = {"worn": (30, 70), "offset": (-500, 500), "noise": (50,), "waves": (50,)}
NOT_FAULTS = ("downstream.hold", "generator.on")


@dataclass(frozen=True)
class Case:
    flow: float
    duration_s: int
    fault: str = ""
    """As `--inject` takes it, without the times. Empty for the healthy station."""
    phase: str = ""
    onset_s: int = 0
    end_s: int | None = None
    healthy_peak_mm: float = 0
    """The highest level with no fault. It may be high water, while the motors rest after boot."""

    @property
    def injection(self) -> str:
        end = f"..{self.end_s}s" if self.end_s else ""
        return f"{self.fault}@{self.onset_s}s{end}"

    def plan(self, station: Station) -> Plan:
        injections = [parse_injection(self.injection, station)] if self.fault else []
        return Plan(station, constant(self.flow), self.duration_s, injections)

    def arguments(self) -> list[str]:
        """What makes `wetwell simulate` repeat it."""
        inject = ["--inject", self.injection] if self.fault else []
        return ["--flow", f"{self.flow:g}", "--duration", f"{self.duration_s}s", *inject]


def cases_for(station: Station) -> list[Case]:
    cases = []
    for share in INFLOW_SHARES:
        flow = float(f"{share * station['pumps.flow_m3_min']:.4g}")
        cases.append(Case(flow, 4 * WATCH_S))
        healthy = _healthy_run(station, flow)
        cycles = _cycles(healthy)
        cycle_s = cycles[-1]["filling"] - cycles[0]["filling"] if len(cycles) > 1 else 0
        base = Case(
            flow, max(WATCH_S, WATCH_CYCLES * cycle_s), healthy_peak_mm=healthy.max_level_mm
        )
        for fault in _faults(station):
            # A pump's faults are timed by its own cycle, in which it is the lead.
            phases = cycles[-1] if fault.startswith("pump2") else cycles[0]
            for phase, onset_s in phases.items():
                cases += _timed(replace(base, fault=fault, phase=phase, onset_s=onset_s))
    return cases


def _faults(station: Station) -> Iterator[str]:
    for name in names_for(station):
        if values := VALUES.get(name.rpartition(".")[2]):
            yield from (f"{name}={value}" for value in values)
        elif name not in NOT_FAULTS:
            yield name


def _timed(case: Case) -> list[Case]:
    """The case comes with the time to watch it as its duration."""
    if case.fault in ("power.cut", "mains.fail"):
        ends = [case.onset_s + outage_s for outage_s in OUTAGE_S]
        return [replace(case, end_s=end_s, duration_s=end_s + WATCH_S) for end_s in ends]
    restless = case.fault.partition("=")[0].endswith(RESTLESS)
    watch_s = RESTLESS_WATCH_S if restless else case.duration_s
    return [replace(case, duration_s=case.onset_s + watch_s)]


def _healthy_run(station: Station, flow: float) -> Result:
    depth_m = (station["levels.high_mm"] - station["well.intake_mm"]) / 1000
    cycle_s = 2 * depth_m * station.area_m2 / flow * 60 + station["pumps.start_interval_s"]
    return simulate(Plan(station, constant(flow), 5 * cycle_s))


def _cycles(result: Result) -> list[dict[str, int]]:
    """Four moments in each of the healthy station's third and fourth cycles."""
    runs = sorted(run for pump in result.pumps for run in pump.runs)
    if len(runs) < 4:  # it cannot keep up, which the healthy case will show
        return [{"at boot": 0}]
    return [
        {
            "well empty": round(before[1] + 5),
            "filling": round(start - (start - before[1]) / 5),
            "pump just started": round(start + 3),
            "about to stop": round(stop - (stop - start) / 10),
        }
        for before, (start, stop) in pairwise(runs[1:4])
    ]
