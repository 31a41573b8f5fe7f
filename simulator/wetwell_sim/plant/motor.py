"""One pump as the panel sees it: a contactor, protection contacts and a selector switch."""

from collections.abc import Mapping

from wetwell import signals
from wetwell.signals import PUMP_INPUTS
from wetwell_sim.result import PumpRecord

_PROTECTION = [name for name, _ in PUMP_INPUTS[:4]]


class Motor:
    """Nothing but the contactor stops it: whether a fault does is the controller's to prove."""

    def __init__(self, number: int) -> None:
        self.record = PumpRecord()
        self.running = False
        self.capacity = 1.0
        """The share of a sound pump's flow that it can move."""
        self._number = number
        self._conditions: set[str] = set()
        self._commanded = self._closed = False
        self._started_s = 0.0

    def impose(self, conditions: Mapping[str, float]) -> None:
        prefix = f"pump{self._number}."
        self._conditions = {name[len(prefix) :] for name in conditions if name.startswith(prefix)}
        worn = conditions.get(f"{prefix}worn", 0)
        self.capacity = 0.0 if "blocked" in self._conditions else 1 - worn / 100

    def drive(self, outputs: int, mains: bool, now_s: float) -> None:
        self._commanded = bool(outputs & signals.PUMP_RUN[self._number - 1])
        pulled_in = self._commanded and mains and "no_start" not in self._conditions
        self._closed = pulled_in or (self._closed and "welded" in self._conditions)
        running = self._closed and mains
        if running and not self.running:
            self._started_s = now_s
        elif self.running and not running:
            self.record.runs.append((self._started_s, now_s))
        self.running = running

    def contacts(self, relays_powered: bool) -> int:
        conditions, bits = self._conditions, 0
        for index, name in enumerate(_PROTECTION):
            if relays_powered and name not in conditions:
                bits |= 1 << index
        if self._closed:
            bits |= signals.FEEDBACK
        if "off" not in conditions:
            bits |= signals.SWITCH_HAND if "hand" in conditions else signals.SWITCH_AUTO
        return bits << signals.pump_shift(self._number)

    def ran_dry(self, seconds: float, until_s: float) -> None:
        record = self.record
        if not self._commanded:
            record.welded_dry_run_s += seconds
        elif "hand" in self._conditions:
            record.hand_dry_run_s += seconds
        else:
            since_s = round(until_s - seconds, 2)
            if record.dry_runs and since_s - record.dry_runs[-1][1] < 0.05:
                since_s = record.dry_runs.pop()[0]
            record.dry_runs.append((since_s, until_s))
