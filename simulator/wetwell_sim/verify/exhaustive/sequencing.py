"""The real pumps, sequencer and gate under every demand and every state of the panel.

A scan is a second. The start interval is three scans, the least time off two, and the stagger and
the changeover gap one. Faults, suspicion, a dry rest, the lead and the wish to change pumps are
inputs that may differ in every scan, and a contactor may be open or closed whatever was commanded.

The sequencer asks of a timer only whether it has run out, so it is run once for all the states
that differ only in the time that is left.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

from wetwell import signals
from wetwell.alarms import NO_FLOW, NO_START
from wetwell.core.events import Events
from wetwell.core.gate import run_outputs
from wetwell.core.pumps import pump as pump_module
from wetwell.core.pumps.pump import Pump
from wetwell.core.sequencer import Demand, Sequencer
from wetwell.signals import PROTECTION, THERMAL_OK
from wetwell_sim.verify.exhaustive import (
    CHANGEOVER_WAITS,
    DOWN,
    HIGH,
    SETTLED,
    Coverage,
    Fields,
    Violation,
    Water,
    reachable,
    uphold,
)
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
    dry: bool = False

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
    *(Panel(contacts, dry=True) for contacts in (_AUTO, _HAND)),
    Panel(PROTECTION),
    Panel(_AUTO & ~THERMAL_OK),
    Panel(_HAND & ~THERMAL_OK),
)


class Scope(NamedTuple):
    panels: tuple[Panel, ...]
    obedient: bool = False
    """Each contactor follows its command."""


EVERYTHING = Scope(PANELS)
IN_AUTO = Scope((*HEALTHY, Panel(_AUTO & ~THERMAL_OK)), obedient=True)
"""Small enough for three pumps: each is sound, suspect or tripped."""


class Countdown:
    """A timer as the sequencer gets it. Any question but whether it has run out is an error."""

    def __init__(self, running: bool) -> None:
        self._running = running

    def __gt__(self, ms: int) -> bool:
        if ms:
            raise TypeError("the check does not tell apart timers that are both running")
        return self._running

    def __le__(self, ms: int) -> bool:
        return not self > ms

    def __repr__(self) -> str:
        return "running" if self._running else "run out"


_COUNTDOWNS = (Countdown(False), Countdown(True))
_TIMERS = ("rest", "min_off", "gap", "stagger", "surge")
_KEPT = ("on", *_TIMERS, "contactor.closed", "contactor.stray", "contactor._release")
_READ = ("on", "faulted", "mode", "switch")
# The progress of protection, which is replaced here by the panel.
_IDLE = ("_latching", "_unanswered_ms", "_tripped_for._held", "_manual_for._held")
_IDLE_CONTACTOR = (
    "contactor.state",
    "contactor.unasked_ms",
    "contactor._down_ms",
    "contactor._off_ms",
)


class Motor(NamedTuple):
    """A pump between two scans. The scans since it started and stopped are counted here."""

    kept: tuple[Any, ...]
    since_start: int = 0
    since_stop: int = 0


class Seen(NamedTuple):
    """All that the sequencer and the rules can tell of a pump, once it has read its inputs."""

    sensed: tuple[tuple[str, Any], ...]
    stray: bool
    on: bool
    closed: bool
    rested: bool
    cooled: bool
    """Off for the least time."""
    barred: bool
    in_hand: bool
    dry: bool


State = tuple[tuple[Motor, ...], int, int]
"""The motors, and the numbers of the duty pump and of the successor in a changeover, or 0."""
Decision = tuple[tuple[tuple[str, ...], ...], int, int]
"""The same, with each pump's starts and stops in place of its motor."""


class Orders(Events):
    def __init__(self) -> None:
        self.given: list[tuple[str, int, str | None]] = []

    def post(self, name: str, pump: int = 0, detail: str | None = None) -> None:
        if name in ("start", "stop"):
            self.given.append((name, pump, detail))


def _demands(limits: Iterable[int], count: int) -> Iterator[Demand]:
    calls = [(0, False, "no_call"), (1, False, "scum_run_on")]
    calls += [(0, False, "low_cutout")] * (count > 2)
    calls += product(range(1, max(count, 2) + 1), (False, True), ["start_level"])
    for most, hand_allowed in product(limits, (True, False)):
        for live, (pumps, urgent, why) in [(False, calls[0]), *((True, call) for call in calls)]:
            if hand_allowed or not pumps:  # Hand is withheld only from a well that is empty
                demand = Demand()
                vars(demand).update(live=live, pumps=pumps, urgent=urgent, why=why)
                vars(demand).update(limit=most, hand_allowed=hand_allowed)
                yield demand


class Sequencing:
    def __init__(
        self, settings: Settings, scope: Scope = EVERYTHING, waived: Collection[str] = ()
    ) -> None:
        """With a generator input, the limit may also be any lower one in any scan."""
        count, limit = settings["pumps.count"], settings["pumps.limit"]
        self._scope, self._waived = scope, waived
        self._limits = range(0 if settings["inputs.generator"] else limit, limit + 1)
        self._orders = Orders()
        self._pumps = tuple(Pump(n + 1, settings | SHORT, self._orders) for n in range(count))
        for pump in self._pumps:
            pump.contacts.step = int  # type: ignore[method-assign,assignment]
        self._kept = [Fields(pump, *_KEPT) for pump in self._pumps]
        self._progress = [Fields(pump, *_IDLE, *_IDLE_CONTACTOR) for pump in self._pumps]
        self._idle = self._progress[0].freeze()
        self._by_number = (None, *self._pumps)
        self._sequencer = Sequencer(self._pumps, settings)
        self._demands = list(_demands(self._limits, count))
        self._sights: dict[Seen, int] = {}  # numbered, as a number is quicker to look up
        self._sight_list: list[Seen] = []
        self._expanded: set[object] = set()
        self._started: set[object] = set()
        self._readings = cache(self._every_reading)
        self._decisions = cache(self._every_decision)
        self._obeyed = cache(self._obey)
        self._scans = 0

    def explore(self) -> Coverage:
        first = tuple(Motor(kept.freeze()) for kept in self._kept)
        with patch.object(pump_module, "HAND_DELAY_MS", SCAN_MS):
            states = reachable((first, 0, 0), self._successors)
            for state in states:
                self._check_high_water_starts(state)
        return Coverage(len(states), self._scans)

    def _thaw(self, index: int, motor: Motor, panel: Panel) -> None:
        self._kept[index].thaw(motor.kept)
        self._progress[index].thaw(self._idle)
        self._pumps[index].faults = {panel.suspicion} - {""}
        self._pumps[index].retry = 100 * SCAN_MS

    def _sense(self, pump: Pump, panel: Panel, closed: bool, water: Water) -> None:
        pump.hand, pump.dry_rest = 2 * SCAN_MS * panel.software_hand, 2 * SCAN_MS * panel.dry
        contacts = panel.contacts | signals.FEEDBACK * closed
        pump.sense(contacts, SETTLED, water, SCAN_MS)  # type: ignore[arg-type]

    def _every_reading(self, motor: Motor) -> dict[Motor, frozenset[int]]:
        """What it may become by reading its inputs, and the numbers of the ways each may look."""
        pump, on = self._pumps[0], motor.kept[0]
        since_start = min(motor.since_start + 1, INTERVAL)
        since_stop = 0 if on else min(motor.since_stop + 1, MIN_OFF)
        readings: dict[Motor, frozenset[int]] = {}
        for panel, closed in product(self._scope.panels, [on] if self._scope.obedient else (0, 1)):
            self._thaw(0, motor, panel)
            self._sense(pump, panel, bool(closed), DOWN)
            sensed = [(name, getattr(pump, name)) for name in _READ]
            sensed += [("faults", frozenset(pump.faults))]
            for name in (*_TIMERS, "retry", "dry_rest"):
                sensed += [(name, _COUNTDOWNS[getattr(pump, name) > 0])]
            rested, cooled = since_start == INTERVAL, since_stop == MIN_OFF
            facts = on, bool(closed), rested, cooled, panel.barred, panel.in_hand, panel.dry
            seen = Seen(tuple(sensed), pump.contactor.stray, *facts)
            if seen not in self._sights:
                self._sights[seen] = len(self._sight_list)
                self._sight_list.append(seen)
            read = Motor(self._kept[0].freeze(), since_start, since_stop)
            readings[read] = readings.get(read, frozenset()) | {self._sights[seen]}
        return readings

    def _successors(self, state: State) -> Iterator[State]:
        motors, duty, successor = state
        for read in product(*(self._readings(motor).items() for motor in motors)):
            if (read, duty, successor) not in self._expanded:
                self._expanded.add((read, duty, successor))
                after, looks = zip(*read, strict=True)
                decisions: set[Decision] = set()
                for sights in product(*looks):
                    decisions |= self._decisions(sights, duty, successor)
                for orders, *roles in decisions:
                    yield tuple(map(self._obeyed, after, orders)), roles[0], roles[1]

    def _obey(self, motor: Motor, orders: tuple[str, ...]) -> Motor:
        pump = self._pumps[0]
        self._kept[0].thaw(motor.kept)
        for order in orders:
            getattr(pump, order)("any reason")
        since_start = 0 if "start" in orders else motor.since_start
        return Motor(self._kept[0].freeze(), since_start, 0 if pump.on else motor.since_stop)

    def _every_decision(self, sights: tuple[int, ...], duty: int, successor: int) -> set[Decision]:
        pumps, sequencer, by_number = self._pumps, self._sequencer, self._by_number
        seen = tuple(self._sight_list[number] for number in sights)
        fields = [(pump, dict(each.sensed), each) for pump, each in zip(pumps, seen, strict=True)]
        # The lead chooses between idle pumps, and relief is for one that runs, if one is idle.
        ready = [(pump, each.on) for pump, _, each in fields if not (each.barred or each.in_hand)]
        idle = [pump for pump, on in ready if not on]
        running = [pump for pump, on in ready if on and idle]
        advice = list(product(idle or pumps[:1], (None, *running)))
        given = self._orders.given
        outcomes: set[tuple[Any, ...]] = set()
        for demand in self._demands:
            for lead, relieve in advice if demand.pumps else advice[:1]:
                if given or not outcomes:  # without an order, the pumps are as they were
                    for pump, values, each in fields:
                        vars(pump).update(values)
                        pump.contactor.stray, pump.contactor.closed = each.stray, each.closed
                    given.clear()
                sequencer._duty, sequencer._successor = by_number[duty], by_number[successor]
                sequencer.rotation, sequencer.relieve = lead.number - 1, relieve
                sequencer.step(demand)
                self._scans += 1
                broken = _broken_rules(pumps, seen, demand, given)
                uphold(broken, self._waived, seen, vars(demand), given)
                outcomes.add((tuple(given), sequencer._duty, sequencer._successor))
        return {
            (
                tuple(tuple(name for name, to, _ in orders if to == pump.number) for pump in pumps),
                by_number.index(new_duty),
                by_number.index(new_successor),
            )
            for orders, new_duty, new_successor in outcomes
        }

    def _check_high_water_starts(self, state: State) -> None:
        """One pump is sound and in Auto. The others' inputs are steady, their contactors dead."""
        pumps, demand = self._pumps, Demand()
        vars(demand).update(live=True, pumps=max(len(pumps), 2), urgent=True, why="high_float")
        limits = [limit for limit in self._limits if limit]
        for sound in pumps:
            # States that are alike once the contactors have been read need only one trial.
            alike = []
            for pump, motor in zip(pumps, state[0], strict=True):
                self._thaw(0, motor, HEALTHY[0])
                self._sense(pumps[0], HEALTHY[0], pump is sound and motor.kept[0], HIGH)
                alike.append((self._kept[0].freeze(), motor.kept[0] and motor.kept[-3]))
            if (key := (sound, *alike, *state[1:])) in self._started:
                continue
            self._started.add(key)
            choices = [HEALTHY if pump is sound else self._scope.panels for pump in pumps]
            for panels, demand.limit, lead in product(product(*choices), limits, pumps):
                if not self._starts(sound, state, panels, demand, lead):
                    circumstances = f"{state}, {panels}, {demand.limit}"
                    raise Violation(f"high water starts a sound pump: {circumstances}")

    def _starts(
        self, sound: Pump, state: State, panels: tuple[Panel, ...], demand: Demand, lead: Pump
    ) -> bool:
        pumps, sequencer = self._pumps, self._sequencer
        for index, (motor, panel) in enumerate(zip(state[0], panels, strict=True)):
            self._thaw(index, motor, panel)
        sequencer._duty, sequencer._successor = (self._by_number[number] for number in state[1:])
        sequencer.rotation, sequencer.relieve = lead.number - 1, None
        self._orders.given.clear()
        for _ in range(START_WITHIN * max(len(pumps) - 1, 1)):
            for pump, panel in zip(pumps, panels, strict=True):
                self._sense(pump, panel, pump is sound and pump.on, HIGH)
            sequencer.step(demand)
            if run_outputs(pumps, demand.limit) & sound.run_output:
                return True
        return False


def _broken_rules(
    pumps: tuple[Pump, ...],
    seen: tuple[Seen, ...],
    demand: Demand,
    orders: list[tuple[str, int, str | None]],
) -> Iterator[str]:
    outputs = run_outputs(pumps, demand.limit)
    drawing = starts = autos = 0
    for pump, before in zip(pumps, seen, strict=True):
        runs = pump.on or outputs & pump.run_output
        drawing += bool(runs or before.on or before.closed)
        if not runs:
            continue
        autos += not before.in_hand
        if before.barred or not demand.live:
            yield "no run in Off, with a major fault or without mains"
        if before.dry and not before.in_hand:
            yield "Auto leaves a pump that drew air to rest"
        if not before.on:
            starts += 1
            if not (before.rested or before.in_hand or (demand.urgent and before.cooled)):
                yield "the start interval"
    if outputs.bit_count() > demand.limit or (starts and drawing > demand.limit):
        yield "the limit"
    if starts > 1:
        yield "the stagger"
    staggered = len(pumps) > 2 and demand.why != "low_cutout"
    if autos > demand.pumps and not (staggered and orders):
        yield "Auto runs no more pumps than are called, but to stagger their stops"
    if staggered and len(orders) > 1:
        yield from _broken_by_stops(seen, demand, orders)


def _broken_by_stops(
    seen: tuple[Seen, ...], demand: Demand, orders: list[tuple[str, int, str | None]]
) -> Iterator[str]:
    """A stop for a fault, Off, dry running, the mains or the limit cannot wait. Any other must."""
    stops = [(seen[number - 1], why) for name, number, why in orders if name == "stop"]
    over_limit = sum(each.on or each.stray or each.in_hand for each in seen) > demand.limit
    for pump, why in stops[1:]:
        forced = pump.barred or pump.dry or not demand.live or (why == "limit" and over_limit)
        if not (forced or pump.in_hand):
            yield CHANGEOVER_WAITS if why == "changeover" else "stops in Auto are staggered"
