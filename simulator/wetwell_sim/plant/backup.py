"""The backup float relay: the timers that run pumps from the high float, round the controller."""

from wetwell_sim.plant.supply import NEVER_MS
from wetwell_station.backuptimers import backup_timers
from wetwell_station.station import Station


class BackupRelay:
    def __init__(self, station: Station) -> None:
        timers = backup_timers(station)
        self.run_ms, self.rest_ms = 1000 * timers.run_s, 1000 * timers.rest_s
        self._on_delay_ms, self._next_ms = 1000 * timers.on_delay_s, 1000 * timers.next_pump_s
        self.calling = 0
        """How many pumps it calls, from pump 1 up. The interlock keeps them to the limit."""
        self.due_ms = NEVER_MS
        self._count = station.pump_count
        self._first_run_ms: int | None = None

    def update(self, fed: bool, now_ms: int) -> None:
        """It is `fed` while the float is up and there is mains; any break resets its timers."""
        if not fed:
            self.calling, self.due_ms, self._first_run_ms = 0, NEVER_MS, None
            return
        if self._first_run_ms is None:
            self._first_run_ms = now_ms + self._on_delay_ms
        if now_ms < self._first_run_ms:
            self.due_ms = self._first_run_ms
            return
        cycle_ms = self.run_ms + self.rest_ms
        into_ms = (now_ms - self._first_run_ms) % cycle_ms
        if into_ms >= self.run_ms:
            self.calling, edge_ms = 0, cycle_ms
        else:
            self.calling, edge_ms = min(1 + into_ms // self._next_ms, self._count), self.run_ms
            if self.calling < self._count:
                edge_ms = min(edge_ms, self.calling * self._next_ms)
        self.due_ms = now_ms - into_ms + edge_ms
