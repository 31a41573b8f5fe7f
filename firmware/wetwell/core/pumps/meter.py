"""Measures each pump's flow with no flowmeter, and notices one that is wearing out.

Inflow hardly changes across a start or a stop, so the step in the level's slope there is the pump.
Flows and slopes are in thousandths of a pump's rated flow.
"""

from wetwell.core.level.level import PRIMING_MS, several
from wetwell.core.level.trend import BAND_MM
from wetwell.core.pumps.gauge import Gauge
from wetwell.core.state import Part
from wetwell.settings import area_m2, drawdown_ms_per_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level.analogue import AnalogueLevel
    from wetwell.core.pumps.flow import FlowCheck
    from wetwell.core.pumps.pump import Pump
    from wetwell.settings import Settings

SETTLE_MS = 12000  # for the main to get up to speed, and the filtered level to follow
TELLING_STEP = 300  # on a long main a further pump may add too little to judge it by
EDGE_MM = 20  # from where the reading is pinned: the sensor's ends and the overflow


class Meter(Part):
    KEPT = {"pumps": "_own", "label_pace": "_normals_pace"}

    def __init__(
        self,
        pumps: "tuple[Pump, ...]",
        level: "AnalogueLevel",
        flow: "FlowCheck",
        settings: "Settings",
    ) -> None:
        # By the bits of the turning motors. Sets of the same size share a gauge.
        together = [Gauge(None) for _ in range(len(pumps) + 1)]
        self.gauges = [together[bin(bits).count("1")] for bits in range(1 << len(pumps))]
        self._own = tuple(Gauge(pump) for pump in pumps)
        for pump in pumps:
            self.gauges[pump.bit] = self._own[pump.number - 1]
        self._level = level
        self._flow = flow
        self._pace = self._normals_pace = drawdown_ms_per_mm(settings)
        self.area_m2 = area_m2(settings)
        self.unit_m3_min = 60 * self.area_m2 / self._pace / 1000
        self._commissioned = int((settings["pumps.commissioned_m3_min"] or 0) / self.unit_m3_min)
        self._low_percent: int = settings["pumps.low_flow_percent"]
        band_mm = settings["levels.start_mm"] - settings["levels.stop_mm"]
        self._window_ms: int = min(max(band_mm * self._pace // 3, 10000), 300000)
        zero_mm = settings["level_sensor.zero_mm"]
        top_mm = min(zero_mm + settings["level_sensor.range_mm"], settings["well.overflow_mm"])
        self._lowest_mm: int = zero_mm + EDGE_MM
        self._highest_mm: int = top_mm - EDGE_MM

        self._usual_steps = [0] * len(pumps)  # by the number of pumps that were running
        self._turning = 0
        self._slope: int | None = None  # over the last window or two
        self._before: int | None = None  # the slope before the last start or stop
        self._after_stop: int | None = None  # the first slope of this fill
        self._priming = self._peak_mm = 0
        self._turned = 0  # the motors that were turning then
        self._older_mm = self._newer_mm = self._older_ms = 0
        self._newer_ms = -SETTLE_MS

    def step(self, turning: int, ms: int) -> None:
        """About once a second."""
        level = self._level
        sensor = level.sensor.transducer
        if turning != self._turning:
            self._check_rebound()
            self._priming = PRIMING_MS if turning & ~self._turning else 0
            self._peak_mm = sensor.slow_mm
            self._before = self._slope
            self._turned, self._turning = self._turning, turning
            self._restart()
        elif level.disturbed() or not self._lowest_mm < sensor.slow_mm < self._highest_mm:
            self._before = self._after_stop = None
            self._restart()
        elif level.water or not turning:  # below the stop level a pump may be drawing air
            self._follow(sensor.slow_mm, ms)

    def _check_rebound(self) -> None:
        after_stop, self._after_stop = self._after_stop, None
        if after_stop is not None and self._slope is not None:
            shares = [
                gauge.at_start * 100 // (gauge.normal or 1000) if gauge.at_start else None
                for gauge in self._own
            ]
            self._level.backflow.compare(after_stop, self._slope, shares)

    def _restart(self) -> None:
        self._slope = None
        self._newer_ms = -SETTLE_MS
        self._older_ms = 0

    def _follow(self, level_mm: int, ms: int) -> None:
        if self._priming > 0:  # until the level turns, or for as long as a pump may take
            self._peak_mm = max(self._peak_mm, level_mm)
            self._priming = self._priming - ms if level_mm > self._peak_mm - BAND_MM else 0
            return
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
                if not self._turning:
                    self._after_stop = self._slope
                elif not self._turned:
                    self.gauges[self._turning].at_start = step
                if self._turning & self._turned == self._turned:
                    self._weigh_joiner(self._turning ^ self._turned, step)
                    self._read(self._turning, self._turned, step)
                elif self._turning & self._turned == self._turning:
                    self._read(self._turned, self._turning, -step)

    def _weigh_joiner(self, joiner: int, step: int) -> None:
        """A pump that seldom runs alone is judged by the step that others make in its place."""
        if not self._turned or several(joiner):
            return
        place = bin(self._turned).count("1")
        usual = self._usual_steps[place]
        helped = usual < TELLING_STEP or step >= usual // 4
        if helped:
            self._usual_steps[place] = step
        if usual >= TELLING_STEP:
            self._flow.joined(joiner, helped)

    def _read(self, more: int, fewer: int, step: int) -> None:
        """With `more` motors turning, `step` more is pumped than with `fewer`."""
        if self._normals_pace != self._pace:  # they were shares of another label
            self._normals_pace = self._pace
            for own in self._own:
                own.forget()
        base = self.gauges[fewer].flow if fewer else 0
        if base is None:
            return
        gauge = self.gauges[more]
        gauge.take(max(base + step, 0))
        # Water that comes back through a failed valve would have the wrong pump blamed.
        if not self._level.backflow.rebounds:
            gauge.check_wear(self._commissioned, self._low_percent)
