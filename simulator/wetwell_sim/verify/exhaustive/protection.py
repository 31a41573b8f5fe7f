"""One real `Pump` under every combination of its contacts, the supply and the console.

A scan is 0.5 s. The thermal contact stands for the major faults and a minor leak for the minor
ones. The motor's rest timers are zero here, as nothing in protection reads them.
"""

from collections.abc import Iterator
from itertools import product
from operator import attrgetter
from typing import Any

from wetwell import alarms, signals
from wetwell.core.events import Events
from wetwell.core.gate import run_outputs
from wetwell.core.pumps.pump import Pump, as_latches
from wetwell_sim.verify.exhaustive import Coverage, Violation, reachable
from wetwell_station.station import Settings

SCAN_MS = 500
SHORT = {
    **dict.fromkeys(("timing.stagger_s", "timing.changeover_s", "timing.min_off_s"), 0),
    **dict.fromkeys(("pumps.start_interval_s", "pumps.retry_h", "timing.not_in_auto_min"), 0),
    "timing.feedback_s": 0.5,
    "pumps.leak": "minor",
    "inputs.feedback": True,
}
THERMAL, LEAK = signals.THERMAL_OK, signals.LEAK_OK  # a contact and its latch have the same bit
WELDED = as_latches({alarms.WELDED})
LATCHES = THERMAL | LEAK | WELDED
HEALTHY = signals.OVERLOAD_OK | signals.EARTH_LEAKAGE_OK
FREE = (THERMAL, LEAK, signals.FEEDBACK, signals.SWITCH_HAND, signals.SWITCH_AUTO)
CONTACTS = [HEALTHY + sum(bits) for bits in product(*((0, bit) for bit in FREE))]
SUPPLIES = ((0, False), (1, False), (1, True))  # off, just back, settled

_FIELDS: tuple[str, ...] = ("latches", "held_off", "isolated", "hand", "on", "closed")
_FIELDS += ("_latching", "_hard_wired", "_release")
_freeze = attrgetter(*_FIELDS, "_tripped_for._held", "_disobeyed_for._held")
State = tuple[tuple[Any, ...], int]
"""The pump, and the contacts that the last scan saw open on a settled supply, unlatched."""


class Protection:
    def __init__(self, settings: Settings) -> None:
        self._pump = Pump(1, settings | SHORT, Events())
        self._pump.contacts.step = int  # type: ignore[method-assign,assignment]
        self._new = _freeze(self._pump)
        self._scans = 0

    def explore(self) -> Coverage:
        states = reachable((self._new, 0), self._successors)
        return Coverage(len(states), self._scans)

    def _thaw(self, frozen: tuple[Any, ...]) -> Pump:
        pump = self._pump
        vars(pump).update(zip(_FIELDS[1:], frozen[1:], strict=False))
        pump.latches = frozen[0]
        pump._tripped_for._held, pump._disobeyed_for._held = frozen[-2:]
        return pump

    def _successors(self, state: State) -> Iterator[State]:
        frozen, was_open = state
        for contacts, (live, settled), high in product(CONTACTS, SUPPLIES, (False, True)):
            pump = self._thaw(frozen)
            latched = pump.latches & LATCHES
            pump.sense(contacts, live, settled, high, SCAN_MS)
            self._scans += 1
            now_open = ~contacts & (THERMAL | LEAK)
            gained = pump.latches & LATCHES & ~latched
            in_off = bool(contacts & signals.SWITCH_HAND) == bool(contacts & signals.SWITCH_AUTO)
            barred = (now_open | latched) & (THERMAL | WELDED) or in_off or pump.held_off
            rule = None
            if (barred or pump.isolated) and run_outputs((pump,), 1):
                rule = "a pump in Off or with a major fault does not run"
            elif latched & ~pump.latches:
                rule = "only a reset clears a latch"
            elif gained and not settled:
                rule = "nothing latches while the mains is off or just back"
            elif settled and was_open & ~pump.latches:
                rule = "a contact that opens on a settled supply latches"
            if rule:
                raise Violation(f"{rule}: from {frozen}, contacts {contacts:07b}, {live, settled}")
            yield _freeze(pump), now_open & ~pump.latches if settled else 0
            present = pump.latches & (now_open | WELDED * pump.closed)
            pump.reset()
            if present & ~pump.latches:
                raise Violation(f"reset does nothing while the cause is present: from {frozen}")
            yield _freeze(pump), 0
        yield from self._between_scans(state)

    def _between_scans(self, state: State) -> Iterator[State]:
        frozen, was_open = state
        for change in ("held_off", "isolated", "hand", "on"):
            pump = self._thaw(frozen)
            if change == "on":
                (pump.stop if pump.on else pump.start)("any reason")
            elif change == "hand":
                pump.hand = 2 * SCAN_MS
            else:
                setattr(pump, change, not getattr(pump, change))
            yield _freeze(pump), was_open
        yield (*frozen[:3], *self._new[3:]), 0  # a reboot keeps what is on flash
