"""The single faults: each that applies to a station, at several inflows and points in the cycle.

The full product of fault, pump, inflow, point and wiring would take too long, so the wirings take
turns, and so do the pumps where there are more than two.
"""

from collections.abc import Iterator
from dataclasses import replace

from wetwell_sim.plant.injections import kind_of
from wetwell_sim.verify.capacity import inflow_at, rounded
from wetwell_sim.verify.case import Case, Fault, conditions_of, wiring
from wetwell_sim.verify.faults import (
    DORMANT,
    NOT_FAULTS,
    OUTAGE_S,
    VALUES,
    faults_for,
    is_restless,
    needs_hard_wiring,
    pump_of,
    timed,
    untidy_plants,
    weakest_share,
)
from wetwell_sim.verify.rhythm import PHASES, Rhythm, rhythm_of
from wetwell_station.sizing.rules import design_inflow
from wetwell_station.station import Station

__all__ = ["NOT_FAULTS", "OUTAGE_S", "VALUES", "Case", "Matrix", "cases_for"]

INFLOW_SHARES = (0.05, 0.25, 0.45, 0.75, 0.9)
"""Of what the pumps that the fault leaves can move."""
WATCH_S = 6 * 3600
WATCH_CYCLES = 6
"""Where they take longer: blaming a pump on floats takes two of its turns and the other's."""
RESTLESS_WATCH_S = 3600
"""Noise, chatter and dips need every scan, so they are watched for less time."""
FROM_BOOT = ("thermal", "welded", "blocked", "open", "frozen", "stuck_up", "stuck_down", "shut")
"""These are also there from the start, when the controller has only the labels to go by."""
BOOT_SHARES = (0.25, 0.9)


def cases_for(station: Station, only: str = "") -> list[Case]:
    """With `only`, just the cases whose fault contains that text."""
    matrix = Matrix(station)
    faulty = [case for fault in faults_for(station) if only in fault for case in matrix.of(fault)]
    if only:
        return faulty
    plain, *healthy = matrix.healthy()
    return [plain, *faulty, *healthy]


class Matrix:
    def __init__(self, station: Station) -> None:
        self.station = station
        self._rhythms: dict[float, Rhythm] = {}

    def rhythm(self, flow: float) -> Rhythm:
        if flow not in self._rhythms:
            self._rhythms[flow] = rhythm_of(self.station, flow)
        return self._rhythms[flow]

    def design_flows(self) -> list[float]:
        given, people = self.station["site.inflow_m3_min"], self.station["site.people"]
        return [rounded(given or design_inflow(people))] if given or people else []

    def case(self, flow: float, phase: str, faults: list[Fault], hard_wired: bool) -> Case:
        """It is watched from when the last fault begins, or an outage ends."""
        station, rhythm = self.station, self.rhythm(flow)
        cycles = max(WATCH_CYCLES, 2 * station.pump_count + 2)
        watch_s = max(WATCH_S, cycles * rhythm.cycle_s)
        if any(is_restless(fault.text) for fault in faults):
            watch_s = RESTLESS_WATCH_S
        duration_s = max(fault.end_s or fault.onset_s for fault in faults) + watch_s
        (text, onset_s, end_s), second = faults[0], faults[1] if faults[1:] else None
        hard_wired |= any(needs_hard_wiring(fault.text, station) for fault in faults)
        case = Case(flow, duration_s, text, phase, onset_s, end_s, rhythm.peak_mm, second)
        return case.changed(wiring(station, hard_wired))

    def healthy(self) -> Iterator[Case]:
        station, label = self.station, self.station["pumps.flow_m3_min"]
        # The most at which no alarm is allowed, and the inflow that one pump exactly holds.
        marks = [label / 2, inflow_at(1, station.changed({"pumps.limit": 1}), {})]
        flows = self._flows("") + [rounded(flow) for flow in marks[: station.limit]]
        for flow in dict.fromkeys(flows):
            for hard_wired in (False, True):
                yield Case(flow, self._healthy_watch_s(flow)).changed(wiring(station, hard_wired))
        for turn, untidy in enumerate(untidy_plants(station)):
            share = weakest_share(untidy, station)
            flows = [inflow_at(each, station, conditions_of(*untidy)) for each in (0.05, 0.75, 0.9)]
            # Low flow is measured against the figure taken on site, and not against the label.
            measured = {"pumps.commissioned_m3_min": rounded(share * label)} if share != 1 else {}
            for step, flow in enumerate([rounded(share * label / 2), *flows]):
                case = Case(flow, self._healthy_watch_s(flow), untidy=untidy)
                yield case.changed(wiring(station, (turn + step) % 2 == 1) | measured)

    def of(self, fault: str) -> Iterator[Case]:
        pump, count = pump_of(fault), self.station.pump_count
        for step, flow in enumerate(reversed(self._flows(fault))):
            if pump and (pump - 1 - 2 * step) % count > 1:  # two pumps to an inflow
                continue
            for turn, wanted in enumerate(_phases(fault), step + (pump or 0)):
                phase, onset_s = self.rhythm(flow).onset(wanted, pump)
                lengths = timed(fault, onset_s)
                each = lengths[turn // 2 % len(lengths)]
                # These lean on the backup relay the most, and one pump leaves time for both.
                both = count == 1 or fault.startswith(("float.high", "sensor.frozen"))
                for hard_wired in (False, True) if both else (turn % 2 == 1,):
                    yield self.case(flow, phase, [each], hard_wired)
        if kind_of(fault) in FROM_BOOT and (pump or 1) == 1:
            for turn, share in enumerate(BOOT_SHARES, len(fault)):
                flow = inflow_at(share, self.station, conditions_of(fault))
                case = self.case(flow, "at boot", [Fault(fault, 0)], turn % 2 == 1)
                yield replace(case, healthy_peak_mm=self.rhythm(flow).first_peak_mm)

    def _healthy_watch_s(self, flow: float) -> int:
        """A day of ordinary inflow, or as much of a storm as a fault gets."""
        return 4 * WATCH_S if 2 * flow <= self.station["pumps.flow_m3_min"] else WATCH_S

    def _flows(self, fault: str) -> list[float]:
        flows = [inflow_at(share, self.station, conditions_of(fault)) for share in INFLOW_SHARES]
        return list(dict.fromkeys(flows + self.design_flows()))


def _phases(fault: str) -> tuple[str, ...]:
    if is_restless(fault):  # it goes on through every point of the cycle
        return PHASES[1:3]
    if kind_of(fault) in DORMANT:  # in an empty well it is the same run as in a filling one
        return PHASES[1:]
    return PHASES
