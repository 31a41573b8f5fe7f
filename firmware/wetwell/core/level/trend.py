"""Asks whether a measured level answers the pumps. Rises are in thousandths of a pump's flow."""

from wetwell.core.level.habits import LONGEST_MS, ONE_PUMP
from wetwell.core.level.level import FELL, PRIMING_MS, SHORT, UNMOVED, WORSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level.habits import Habits
    from wetwell.core.level.level import Motors

BAND_MM = 10  # less than this is noise, not movement
FALL_MM = 15
WINDOW_MS = 15000
SHORTEST_MS = 30000  # over which a rise is measured
STALE_MS = 120000
UNSOUND_PERCENT = 40  # of its share of the flow on the label
BRISK_MS = 75000  # for the level to fall out of the band
STILL_MS = 190000  # long enough to have tried two pumps, short enough to be running dry


class Stillness:
    """How long a reading has stayed within its noise."""

    def __init__(self) -> None:
        self.ms = 0
        self.pumped_ms = 0  # the part of that in which a pump ran
        self.fall_ms = 0  # that its last fall took in this run; 0 if it has not fallen
        self._anchor_mm = 0

    def step(self, level_mm: int, turning: int, dt: int) -> None:
        if abs(level_mm - self._anchor_mm) > BAND_MM:
            if not turning or level_mm > self._anchor_mm:
                self.fall_ms = 0
            else:  # the first may have begun anywhere in the band, so it shows no speed
                self.fall_ms = max(self.pumped_ms + dt, 1 if self.fall_ms else BRISK_MS)
            self.restart(level_mm)
        elif self.ms < LONGEST_MS:
            # Where a fall or a fill has ended, the anchor may lie so near the band's edge that
            # noise would cross it minutes later.
            if (self.fall_ms or not turning) and self.ms < WINDOW_MS <= self.ms + dt:
                self._anchor_mm = level_mm
            self.ms += dt
            self.pumped_ms += dt if turning else 0

    def restart(self, level_mm: int) -> None:
        self._anchor_mm = level_mm
        self.ms = self.pumped_ms = 0

    def bottomed_out(self) -> bool:
        """Its fall ended at once, as it does in air. Towards a balance it would have slowed."""
        waited_ms = min(WINDOW_MS + 3 * self.fall_ms, STILL_MS)
        return 0 < self.fall_ms <= BRISK_MS and self.pumped_ms >= waited_ms


class Trend:
    def __init__(self, habits: "Habits", motors: "Motors") -> None:
        self._habits = habits
        self._motors = motors
        self.fill: int | None = None  # the rise when no pump last ran
        self._turning = -1
        self._window_ms = self._peak_mm = self._last_mm = 0
        self._from_mm = self._span_ms = 0  # of the rise being measured
        self._next_mm = self._next_ms = 0  # and of the next, while the well fills
        self._rise = self._rise_before = self._count = self._count_before = 0

    def forget(self) -> None:
        """After readings that were not the water's."""
        self._turning = -1
        self.fill = None

    def step(self, level_mm: int, dt: int) -> "str | None":
        turning = self._motors.turning
        if turning != self._turning:
            self._pumps_changed(turning, level_mm)
            return None
        self._window_ms += dt
        if self._window_ms < WINDOW_MS:
            return None
        window_ms, self._window_ms = min(self._window_ms, STALE_MS), 0
        if not turning:
            self._filling(level_mm, window_ms)
            return None
        verdict = self._under_pumps(level_mm, window_ms)
        self._last_mm = level_mm
        return verdict

    def _pumps_changed(self, turning: int, level_mm: int) -> None:
        if self._count:  # the gap of a changeover does not count
            self._rise_before, self._count_before = self._rise, self._count
        self._turning, self._count = turning, 0
        self._window_ms = self._next_ms = 0
        self._from_mm = self._next_mm = self._peak_mm = level_mm
        self._span_ms = -PRIMING_MS if turning else 0

    def _filling(self, level_mm: int, window_ms: int) -> None:
        self._count_before = 0
        self._span_ms += window_ms
        self._next_ms += window_ms
        if self._next_ms >= SHORTEST_MS:
            self.fill = self._rise_to(level_mm)
            self._from_mm, self._span_ms = self._next_mm, self._next_ms
            self._next_mm, self._next_ms = level_mm, 0

    def _under_pumps(self, level_mm: int, window_ms: int) -> "str | None":
        if level_mm < self._peak_mm - FALL_MM:
            self._peak_mm = level_mm
            self._span_ms, self._count = -1, 0
            return FELL
        if level_mm > self._peak_mm + BAND_MM:
            self._peak_mm = level_mm
        if self._motors.priming:
            self._span_ms = min(self._span_ms + window_ms, -1)
            return None
        if self._span_ms < 0 or self._span_ms >= STALE_MS:
            self._from_mm = level_mm
            self._span_ms = min(self._span_ms + window_ms, 0)
            return None
        self._span_ms += window_ms
        risen_mm = level_mm - self._from_mm
        if self._span_ms >= SHORTEST_MS or risen_mm > 3 * BAND_MM:  # enough to compare others with
            self._rise, self._count = self._rise_to(level_mm), self._motors.count
        if self._span_ms < SHORTEST_MS:
            return None
        evenly = level_mm - self._last_mm <= risen_mm * 2 // 3 + BAND_MM  # not all at the end
        return self._explain(self._rise, risen_mm > BAND_MM and evenly)

    def _explain(self, rise: int, rising: bool) -> "str | None":
        """Heavy inflow also makes the level rise under the pumps, but more slowly than it did."""
        fill = self.fill
        if fill is not None and rising and abs(rise - fill) <= ONE_PUMP // 30 + fill // 5:
            return UNMOVED
        if self._count == self._count_before and rise > self._rise_before + ONE_PUMP // 4:
            return WORSE
        flow, fewer = self._motors.flow(self._count), self._motors.flow(self._count - 1)
        least = (flow - fewer) * UNSOUND_PERCENT // 100
        if self._count == self._count_before + 1 > 1:  # the others have shown what they move
            moved = self._rise_before - rise
        elif fill is not None:
            moved, least = fill - rise, fewer + least
        else:
            return None
        return SHORT if max(moved, self._habits.by_the_label(moved)) < least else None

    def _rise_to(self, level_mm: int) -> int:
        return (level_mm - self._from_mm) * self._habits.pace() // (self._span_ms // 1000)
