"""The flow of one pump, or of any so many together, in thousandths of a pump's rated flow."""

from wetwell.alarms import LOW_FLOW
from wetwell.core.state import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.pumps.pump import Pump

BATCH = 5  # readings to a flow. Their median ignores a bath that ended just as the pump started
WEAKEST = 550  # a new pump may give as little as 0.6 of its label, but no less
SETTLING_BATCHES = 10  # in which the normal is still refined
LOW_READINGS = 8  # more than good ones. A small unit's readings scatter by an eighth


class Gauge(Part):
    KEPT = {"normal": "normal", "batches": "_batches"}

    def __init__(self, pump: "Pump | None") -> None:
        self.flow: int | None = None  # until the first batch is complete, the median so far
        self.normal = 0  # its flow when it was first measured
        self.at_start = 0  # the last step that starting it made
        self._pump = pump
        self._readings = [0] * BATCH
        self._taken = self._last = self._batches = self._low = 0
        self._batched = False

    def forget(self) -> None:
        self.normal = self._batches = 0

    def take(self, reading: int) -> None:
        if not self.normal and reading >= WEAKEST and abs(reading - self._last) <= reading // 30:
            self.normal = reading
        self._last = reading
        readings, at = self._readings, self._taken
        while at and readings[at - 1] > reading:
            readings[at] = readings[at - 1]
            at -= 1
        readings[at] = reading
        taken = self._taken + 1
        self._taken = taken % BATCH
        if taken == BATCH or not self._batched:
            self.flow = (readings[taken // 2] + readings[(taken - 1) // 2]) // 2
        if taken == BATCH:
            self._batched = True
            self._refine_normal(readings[BATCH // 2])

    def _refine_normal(self, flow: int) -> None:
        if not self.normal:
            self.normal = flow if flow >= WEAKEST else 0
        elif self._batches < SETTLING_BATCHES and 5 * flow > 4 * self.normal:  # or it is wear
            self._batches += 1
            self.normal += (flow - self.normal) // (self._batches + 1)

    def check_wear(self, commissioned: int, percent: int) -> None:
        """After a reading."""
        if not self._pump:
            return
        least = (commissioned or self.normal) * percent // 100
        if percent and not least:
            least = WEAKEST
        self._low = (
            min(self._low + 1, LOW_READINGS) if self._last < least else max(self._low - 1, 0)
        )
        if self._low == LOW_READINGS:
            self._pump.faults.add(LOW_FLOW)
        elif not self._low:
            self._pump.faults.discard(LOW_FLOW)
