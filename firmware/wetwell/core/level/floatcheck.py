"""How far the high float is to be believed, where there is a sensor to check it against.

trusted       while it is up, every pump is called
on_trial      it is up and the sensor says that the well is not high
stuck_up      the reading fell too far for it to be right; the sensor is in control
doubted       stuck up, but the sensor has not shown that it would call, so the float does
stuck_down    it did not lift when it was proved
"""

from wetwell.core.finding import DOUBTED, ON_TRIAL, TRUSTED
from wetwell.core.level.level import STUCK_UP, SWING_MM, Switch
from wetwell.core.level.sensorcheck import MOVED_MM, READS_LOW
from wetwell.core.level.trend import BAND_MM, STILL_MS
from wetwell.signals import FLOAT_HIGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.habits import Habits
    from wetwell.core.level.sensorcheck import SensorCheck
    from wetwell.settings import Settings

EMPTY_REST_MS = 1800000  # at the intake, where a try is all dry running


class HighFloat(Switch):
    CARRIED = Switch.CARRIED + ("_lift_mm",)

    def __init__(
        self, sensor: "SensorCheck", habits: "Habits", settings: "Settings", events: "Events"
    ) -> None:
        super().__init__(FLOAT_HIGH, events)
        self._sensor = sensor
        self._habits = habits
        self._stop_mm: int = settings["levels.stop_mm"]
        self._intake_mm: int = settings["well.intake_mm"]
        self._overflow_mm: int = settings["well.overflow_mm"]
        self._headroom_mm: int = self._overflow_mm - settings["levels.high_mm"]
        self._makes_mm: int = settings["levels.high_mm"] - settings["level_sensor.mismatch_mm"]
        self._lift_mm = 0  # the reading at which it lifted
        self._called_mm = 0  # and that at which it last called the pumps

    def lifted(self, comparable: bool) -> None:
        """Not `comparable` with no reading, or at a boot, when it may be anywhere in its swing."""
        sensor = self._sensor
        self._lift_mm = self._called_mm = sensor.level_mm()
        sensor.still.fall_ms = 0
        self.finding.judge(TRUSTED, "lifted")
        if comparable and self._lift_mm < self._makes_mm:
            self.finding.judge(ON_TRIAL, "sensor_says_lower")
        elif comparable and sensor.state == READS_LOW:
            sensor.trust("agrees_with_float")

    def found_stuck(self, ran_dry: bool, heavy_inflow: bool) -> bool:
        """For each scan in which it is up and the sensor is in control."""
        finding = self.finding
        if finding.state == TRUSTED:
            if self._sensor.level_mm() < self._makes_mm - SWING_MM:
                finding.judge(ON_TRIAL, "sensor_says_lower")
        elif finding.state != STUCK_UP and (ran_dry or self._outlasted_the_water(heavy_inflow)):
            finding.judge(STUCK_UP, "ran_dry" if ran_dry else "reading_fell")
            return True
        return False

    def review_rest(self) -> None:
        """While it is stuck up and the pumps rest, the sensor is all that would call them back."""
        if not self._sensor_would_call(self._sensor.level_mm()):
            self._sensor.still.fall_ms = 0
            self._called_mm = self._sensor.level_mm()
            self.finding.judge(DOUBTED, "sensor_unproved")

    def _outlasted_the_water(self, heavy_inflow: bool) -> bool:
        still, level_mm = self._sensor.still, self._sensor.level_mm()
        beyond_its_swing_mm = self._lift_mm - SWING_MM - 2 * MOVED_MM
        if still.fall_ms and level_mm <= min(self._stop_mm, beyond_its_swing_mm):
            return True
        # A reading that never fell shows an empty well only if nothing else can explain it.
        fell = level_mm < self._called_mm - 2 * MOVED_MM
        unexplained = (fell or not heavy_inflow) and self._sensor.state != READS_LOW
        held_still = still.bottomed_out() or (unexplained and still.pumped_ms >= STILL_MS)
        return held_still and self._sensor.at_the_intake()

    def _sensor_would_call(self, level_mm: int) -> bool:
        """It is believed while it moves, and while the well would hold were the float right."""
        if level_mm > max(self._lift_mm, self._stop_mm) + self._headroom_mm // 2:
            return False
        if level_mm <= self._intake_mm + BAND_MM:
            return self._sensor.still.ms < EMPTY_REST_MS
        flood_ms = (self._overflow_mm - level_mm) * self._habits.pace()  # at a pump's whole flow
        return self._sensor.still.ms < flood_ms // 2
