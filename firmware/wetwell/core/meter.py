"""Measures each pump's flow with no flowmeter, and notices one that is wearing out.

Inflow hardly changes across a start or a stop, so the step in the level's slope there is the pump.
Flows and slopes are in thousandths of a pump's rated flow.
"""

from wetwell.alarms import LOW_FLOW
from wetwell.settings import area_m2, drawdown_ms_per_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.analogue import AnalogueLevel
    from wetwell.core.pump import Pump
    from wetwell.settings import Settings

SETTLE_MS = 12000  # for the main to get up to speed, and the filtered level to follow
BATCH = 5  # readings to a verdict. Their median ignores a bath that ended just as the pump started
RECOVERED = 50  # above the alarm's threshold
EDGE_MM = 20  # from where the reading is pinned: the sensor's ends and the overflow


class Gauge:
    """The flow of one pump, or of any so many together."""

    def __init__(self, pump: "Pump | None") -> None:
        self.pump = pump
        self.flow: int | None = None
        self._readings = [0] * BATCH
        self._taken = 0
        self._batched = False

    def take(self, reading: int) -> bool:
        """True when a batch is complete. Until the first is, the flow is the median so far."""
        readings, at = self._readings, self._taken
        while at and readings[at - 1] > reading:
            readings[at] = readings[at - 1]
            at -= 1
        readings[at] = reading
        taken = self._taken + 1
        self._taken = taken % BATCH
        if taken == BATCH or not self._batched:
            self.flow = (readings[taken // 2] + readings[(taken - 1) // 2]) // 2
        self._batched = self._batched or taken == BATCH
        return taken == BATCH


class Meter:
    def __init__(
        self, pumps: "tuple[Pump, ...]", level: "AnalogueLevel", settings: "Settings"
    ) -> None:
        # By the bits of the turning motors. Sets of the same size share a gauge.
        together = [Gauge(None) for _ in range(len(pumps) + 1)]
        self.gauges = [together[bin(bits).count("1")] for bits in range(1 << len(pumps))]
        for pump in pumps:
            self.gauges[pump.bit] = Gauge(pump)
        self._level = level
        self._pace = drawdown_ms_per_mm(settings)
        self.area_m2 = area_m2(settings)
        self.unit_m3_min = 60 * self.area_m2 / self._pace / 1000
        commissioned = settings["pumps.commissioned_m3_min"] or settings["pumps.flow_m3_min"]
        self._least = (
            int(commissioned / self.unit_m3_min) * settings["pumps.low_flow_percent"] // 100
        )
        band_mm = settings["levels.start_mm"] - settings["levels.stop_mm"]
        self._window_ms: int = min(max(band_mm * self._pace // 3, 10000), 300000)
        zero_mm = settings["level_sensor.zero_mm"]
        top_mm = min(zero_mm + settings["level_sensor.range_mm"], settings["well.overflow_mm"])
        self._lowest_mm: int = zero_mm + EDGE_MM
        self._highest_mm: int = top_mm - EDGE_MM

        self._turning = 0
        self._slope: int | None = None  # over the last window or two
        self._before: int | None = None  # the slope before the last start or stop
        self._turned = 0  # the motors that were turning then
        self._older_mm = self._newer_mm = self._older_ms = 0
        self._newer_ms = -SETTLE_MS

    def step(self, turning: int, ms: int) -> None:
        """About once a second."""
        level = self._level
        sensor = level.sensor
        if turning != self._turning:
            self._before = self._slope
            self._turned, self._turning = self._turning, turning
            self._restart()
        elif (
            level.in_doubt()
            or sensor.purging
            or not self._lowest_mm < sensor.slow_mm < self._highest_mm
        ):
            self._before = None
            self._restart()
        elif level.water or not turning:  # below the stop level a pump may be drawing air
            self._follow(sensor.slow_mm, ms)

    def _restart(self) -> None:
        self._slope = None
        self._newer_ms = -SETTLE_MS
        self._older_ms = 0

    def _follow(self, level_mm: int, ms: int) -> None:
        settling = self._newer_ms < 0
        self._newer_ms += ms
        if settling:
            self._newer_mm = level_mm
            self._newer_ms = min(self._newer_ms, 0)
            return
        if self._newer_ms >= self._window_ms:
            self._older_mm, self._newer_mm = self._newer_mm, level_mm
            self._older_ms, self._newer_ms = self._newer_ms, 0
        if self._older_ms:
            pumping_ms = max(min((level_mm - self._older_mm) * self._pace, 50000000), -50000000)
            self._slope = pumping_ms * 10 // ((self._older_ms + self._newer_ms) // 100)
            if self._before is not None:
                step = self._before - self._slope
                self._before = None
                if self._turning & self._turned == self._turned:
                    self._read(self._turning, self._turned, step)
                elif self._turning & self._turned == self._turning:
                    self._read(self._turned, self._turning, -step)

    def _read(self, more: int, fewer: int, step: int) -> None:
        """With `more` motors turning, `step` more is pumped than with `fewer`."""
        base = self.gauges[fewer].flow if fewer else 0
        if base is None:
            return
        gauge = self.gauges[more]
        pump = gauge.pump
        if gauge.take(max(base + step, 0)) and pump and gauge.flow is not None:
            if gauge.flow < self._least:
                pump.faults.add(LOW_FLOW)
            elif gauge.flow >= self._least + RECOVERED or not self._least:
                pump.faults.discard(LOW_FLOW)
