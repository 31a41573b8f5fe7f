"""The real pumps, sequencer and gate under every demand and every state of the panel.

A scan is a second. The start interval is three scans, the least time off two, and the stagger and
the changeover gap one. Faults, suspicion, the lead and the wish to change pumps are inputs that may
differ in every scan, and a contactor may be open or closed whatever was commanded.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from operator import attrgetter
from typing import Any, NamedTuple

from wetwell import signals
from wetwell.alarms import NO_FLOW, NO_START
from wetwell.core.events import Events
from wetwell.core.gate import run_outputs
from wetwell.core.pumps.pump import Pump
from wetwell.core.sequencer import Demand, Sequencer
from wetwell.signals import PROTECTION, THERMAL_OK
from wetwell_sim.verify.exhaustive import Coverage, Violation, reachable
from wetwell_station.station import Settings

SCAN_MS = 1000
INTERVAL, MIN_OFF = 3, 2
START_WITHIN = 8  # scans
SHORT = {
    "pumps.start_interval_s": INTERVAL,
    "timing.min_off_s": MIN_OFF,
    "timing.stagger_s": 1,
    "timing.changeover_s": 1,
    "timing.feedback_s": 1,
    "inputs.feedback": True,
}


class Panel(NamedTuple):
    """What one pump's inputs say, apart from its contactor."""

    contacts: int
    suspicion: str = ""
    software_hand: bool = False

    @property
    def barred(self) -> bool:
        return self.contacts & PROTECTION != PROTECTION or self.contacts == PROTECTION

    @property
    def in_hand(self) -> bool:
        return self.software_hand or self.contacts & signals.SWITCH_HAND != 0


_AUTO, _HAND = PROTECTION | signals.SWITCH_AUTO, PROTECTION | signals.SWITCH_HAND
HEALTHY = (Panel(_AUTO), Panel(_AUTO, NO_FLOW))
PANELS = (
    *HEALTHY,
    Panel(_AUTO, NO_START),
    *(Panel(_HAND, suspicion) for suspicion in ("", NO_START)),
    *(Panel(_AUTO, suspicion, True) for suspicion in ("", NO_START)),
    Panel(PROTECTION),
    Panel(_AUTO & ~THERMAL_OK),
    Panel(_HAND & ~THERMAL_OK),
)

_KEPT = ("on", "closed", "_release", "rest", "min_off", "gap", "stagger")
_SENSED = ("on", "stray", "rest", "min_off", "gap", "stagger", "faulted", "mode", "switch")
_sensed = attrgetter(*_SENSED, "latches", "retry", "closed", "_release")
_kept = attrgetter(*_KEPT)


class Motor(NamedTuple):
    """A pump between two scans. The scans since it started and stopped are counted here."""

    kept: tuple[Any, ...]
    since_start: int = 0
    since_stop: int = 0


class Seen(NamedTuple):
    """The same, once it has read its inputs."""

    sensed: tuple[Any, ...]
    since_start: int
    since_stop: int
    barred: bool
    in_hand: bool


State = tuple[tuple[Motor, ...], int, int]
"""The motors, and the numbers of the duty pump and of the successor in a changeover, or 0."""


def _demands(limits: Iterable[int]) -> Iterator[Demand]:
    calls = [(0, False, "no_call"), (1, False, "scum_run_on")]
    calls += [(pumps, urgent, "start_level") for pumps in (1, 2) for urgent in (False, True)]
    for most, hand_allowed in product(limits, (True, False)):
        for live, (pumps, urgent, why) in [(False, calls[0]), *((True, call) for call in calls)]:
            if hand_allowed or not pumps:  # Hand is withheld only from a well that is empty
                demand = Demand()
                vars(demand).update(live=live, pumps=pumps, urgent=urgent, why=why)
                vars(demand).update(limit=most, hand_allowed=hand_allowed)
                yield demand


class Sequencing:
    def __init__(self, settings: Settings) -> None:
        """With a generator input, the limit may also be any lower one in any scan."""
        count, limit = settings["pumps.count"], settings["pumps.limit"]
        self._limits = range(0 if settings["inputs.generator"] else limit, limit + 1)
        events = Events()
        events.post = lambda *_: None  # type: ignore[method-assign]
        self._pumps = tuple(Pump(n + 1, settings | SHORT, events) for n in range(count))
        for pump in self._pumps:
            pump.contacts.step = int  # type: ignore[method-assign,assignment]
        self._by_number = (None, *self._pumps)
        self._sequencer = Sequencer(self._pumps, settings, events)
        self._demands = list(_demands(self._limits))
        self._decided: set[object] = set()
        self._readings = cache(self._every_reading)
        self._scans = 0

    def explore(self) -> Coverage:
        first = tuple(Motor(_kept(pump)) for pump in self._pumps)
        states = reachable((first, 0, 0), self._successors)
        for state in states:
            self._check_high_water_starts(state)
        return Coverage(len(states), self._scans)

    def _thaw(self, pump: Pump, motor: Motor, panel: Panel) -> None:
        vars(pump).update(zip(_KEPT, motor.kept, strict=True))
        pump.faults = {panel.suspicion} - {""}
        pump.retry, pump._latching = 100 * SCAN_MS, 0
        pump._tripped_for._held = pump._disobeyed_for._held = pump._manual_for._held = -1

    def _sense(self, pump: Pump, panel: Panel, closed: bool, high: bool = False) -> None:
        pump.hand = 2 * SCAN_MS * panel.software_hand
        contacts = panel.contacts | signals.FEEDBACK * closed
        pump.sense(contacts, 1, True, high, SCAN_MS)

    def _every_reading(self, motor: Motor) -> set[Seen]:
        pump, readings = self._pumps[0], set()
        for panel, closed in product(PANELS, (False, True)):
            self._thaw(pump, motor, panel)
            self._sense(pump, panel, closed)
            since_start = min(motor.since_start + 1, INTERVAL)
            since_stop = 0 if pump.on else min(motor.since_stop + 1, MIN_OFF)
            readings.add(Seen(_sensed(pump), since_start, since_stop, panel.barred, panel.in_hand))
        return readings

    def _successors(self, state: State) -> Iterator[State]:
        motors, duty, successor = state
        for seen in product(*map(self._readings, motors)):
            if (seen, duty, successor) not in self._decided:
                self._decided.add((seen, duty, successor))
                yield from self._decisions(seen, duty, successor)

    def _decisions(self, seen: tuple[Seen, ...], duty: int, successor: int) -> set[State]:
        pumps, sequencer, by_number = self._pumps, self._sequencer, self._by_number
        names = (*_SENSED, "latches", "retry", "closed", "_release")
        fields = [
            (vars(pump), dict(zip(names, each.sensed, strict=True)))
            for pump, each in zip(pumps, seen, strict=True)
        ]
        for pump, (_, values) in zip(pumps, fields, strict=True):
            pump.latches = values.pop("latches")
        # The lead chooses between idle pumps, and relief is for one that runs.
        running = any(each.sensed[0] for each in seen)
        advice = ((pumps[0], False), (pumps[0], True) if running else (pumps[-1], False))
        outcomes: set[tuple[Any, ...]] = set()
        for demand, (lead, relieve) in product(self._demands, advice):
            if not demand.pumps and (relieve or lead is not pumps[0]):
                continue  # both are read only while Auto calls
            for attributes, values in fields:
                attributes.update(values)
            sequencer._duty, sequencer._successor = by_number[duty], by_number[successor]
            sequencer.rotation, sequencer.relieve = lead.number - 1, relieve
            sequencer.step(demand)
            self._scans += 1
            outputs = run_outputs(pumps, demand.limit)
            if outputs and (rule := _broken_rule(pumps, seen, demand, outputs)):
                raise Violation(f"{rule}: {seen}, {vars(demand)} gave {outputs:02b}")
            outcomes.add((*map(_kept, pumps), sequencer._duty, sequencer._successor))
        return {
            (
                tuple(_motor(*each) for each in zip(kept, seen, strict=True)),
                by_number.index(new_duty),
                by_number.index(new_successor),
            )
            for *kept, new_duty, new_successor in outcomes
        }

    def _check_high_water_starts(self, state: State) -> None:
        """One pump is sound and in Auto. The other's inputs are steady, and its contactor dead."""
        motors, duty, successor = state
        pumps, sequencer, demand = self._pumps, self._sequencer, Demand()
        vars(demand).update(live=True, pumps=2, urgent=True, why="high_float")
        limits = [limit for limit in self._limits if limit]
        for sound, own, other, demand.limit, lead in product(pumps, HEALTHY, PANELS, limits, pumps):
            panels = [own if pump is sound else other for pump in pumps]
            for each in zip(pumps, motors, panels, strict=True):
                self._thaw(*each)
            sequencer._duty, sequencer._successor = (
                self._by_number[duty],
                self._by_number[successor],
            )
            sequencer.rotation, sequencer.relieve = lead.number - 1, False
            for _ in range(START_WITHIN):
                for pump, panel in zip(pumps, panels, strict=True):
                    self._sense(pump, panel, pump is sound and pump.on, high=True)
                sequencer.step(demand)
                if run_outputs(pumps, demand.limit) & sound.run_output:
                    break
            else:
                raise Violation(
                    f"high water starts a sound pump: {state}, {panels}, {demand.limit}"
                )


def _motor(kept: tuple[Any, ...], seen: Seen) -> Motor:
    started = kept[0] and not seen.sensed[0]
    return Motor(kept, 0 if started else seen.since_start, 0 if kept[0] else seen.since_stop)


def _broken_rule(
    pumps: tuple[Pump, ...], seen: tuple[Seen, ...], demand: Demand, outputs: int
) -> str | None:
    drawing = starts = 0
    for pump, before in zip(pumps, seen, strict=True):
        runs, ran = outputs & pump.run_output, before.sensed[0]
        drawing += bool(runs or ran or pump.closed)
        if runs and (before.barred or not demand.live):
            return "no run in Off, with a major fault or without mains"
        if runs and not ran:
            starts += 1
            overridden = demand.urgent and before.since_stop >= MIN_OFF
            if before.since_start < INTERVAL and not (before.in_hand or overridden):
                return "the start interval"
    if outputs.bit_count() > demand.limit or (starts and drawing > demand.limit):
        return "the limit"
    return "the stagger" if starts > 1 else None
