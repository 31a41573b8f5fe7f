"""The backup float relay: the timers that run pumps from the high float, round the controller."""

from wetwell_sim.plant.supply import NEVER_MS
from wetwell_station.station import Station

ON_DELAY_MS = 60_000
NEXT_PUMP_MS = 5000


def _moving_ms(station: Station, depth_mm: int) -> int:
    """How long one pump's stated flow takes to move this depth of the well, in whole seconds."""
    volume_m3 = depth_mm / 1000 * station.area_m2
    return 1000 * max(1, round(float(60 * volume_m3 / station["pumps.flow_m3_min"])))


class BackupRelay:
    def __init__(self, station: Station) -> None:
        float_mm = station["levels.high_mm"]
        self.run_ms = _moving_ms(station, float_mm - station["well.intake_mm"])
        # The longest rest in which no inflow that one pump can match fills the well from the float.
        self.rest_ms = max(ON_DELAY_MS, _moving_ms(station, station["well.overflow_mm"] - float_mm))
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
            self._first_run_ms = now_ms + ON_DELAY_MS
        if now_ms < self._first_run_ms:
            self.due_ms = self._first_run_ms
            return
        cycle_ms = self.run_ms + self.rest_ms
        into_ms = (now_ms - self._first_run_ms) % cycle_ms
        if into_ms >= self.run_ms:
            self.calling, edge_ms = 0, cycle_ms
        else:
            self.calling, edge_ms = min(1 + into_ms // NEXT_PUMP_MS, self._count), self.run_ms
            if self.calling < self._count:
                edge_ms = min(edge_ms, self.calling * NEXT_PUMP_MS)
        self.due_ms = now_ms - into_ms + edge_ms
