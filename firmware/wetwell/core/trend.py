"""Asks whether a measured level answers the pumps."""

from wetwell.core.level import FELL, STALLED, UNMOVED, several

WINDOW_MS = 30000
BAND_MM = 10  # less than this is noise, not movement
LABOURED = 3
SETTLED_MS = 60000
STILL_CEILING_MS = 100000000


class Trend:
    """Slopes are millimetres per window, and positive while the well fills."""

    def __init__(self, pace: int, no_fall_ms: int) -> None:
        self._pump_slope = WINDOW_MS // pace
        self._brisk_ms = 4 * BAND_MM * pace  # a quarter of a pump's speed
        self._no_fall_ms = no_fall_ms
        self.moved = False  # set on any movement; its reader clears it
        self.still_ms = 0  # of pumping since the last movement
        self.slope = 0
        self.overwhelmed = False
        self._laboured = 0  # movements in a row that were not a brisk fall
        self._anchor = 0
        self._turning = -1
        self._window_ms = self._windows = self._window_from = 0
        self._mark = self._unfallen_ms = 0
        self._fill_slope: int | None = None  # what it would be with no pump, if lately seen
        self._baseline: int | None = None  # the same, from before the present pump started

    def restart(self) -> None:
        """Forgets the window, after readings that were not the water's."""
        self._turning = -1
        self._fill_slope = None

    def may_be_balanced(self) -> bool:
        """Inflow has been seen to rival the pumps, so an honest level could hold still."""
        return self.overwhelmed or self._laboured == LABOURED

    def losing_faster(self) -> bool:
        """The level rises faster under this pump than it did under the one it relieved."""
        baseline = self._baseline
        return baseline is not None and (self.slope - baseline) * 8 > -7 * self._pump_slope

    def step(self, level_mm: int, turning: int, dt: int) -> "str | None":
        if abs(level_mm - self._anchor) > BAND_MM:
            if turning and self._windows:
                brisk = level_mm < self._anchor and self.still_ms < self._brisk_ms
                self._laboured = 0 if brisk else min(self._laboured + 1, LABOURED)
            self.moved = self._turning >= 0
            self._anchor = level_mm
            self.still_ms = 0
        elif turning and self.still_ms < STILL_CEILING_MS:
            self.still_ms += dt
            # Where a brisk fall has ended, the anchor may lie so near the band's edge that noise
            # would cross it minutes later.
            if not self._laboured and self.still_ms - dt < SETTLED_MS <= self.still_ms:
                self._anchor = level_mm
        if turning != self._turning:
            self._baseline = self._fill_slope if self._turning == 0 else None
            self._turning = turning
            self._window_ms = self._windows = self._unfallen_ms = 0
            self._window_from = self._mark = level_mm
            return None
        self._window_ms += dt
        return self._close_window(level_mm) if self._window_ms >= WINDOW_MS else None

    def _close_window(self, level_mm: int) -> "str | None":
        self.slope = (level_mm - self._window_from) * WINDOW_MS // self._window_ms
        self._unfallen_ms += self._window_ms
        self._window_from = level_mm
        self._window_ms = 0
        self._windows = min(self._windows + 1, 3)
        if not self._turning:
            self._fill_slope = self.slope
            self._unfallen_ms = self._laboured = 0
            self.overwhelmed = self.slope * 5 >= self._pump_slope * 4
            return None
        # Take one pump that is losing to be sound, so that its relief can be compared with it.
        losing = self.slope > 0 and not several(self._turning)
        self._fill_slope = self.slope + self._pump_slope if losing else None
        if level_mm < self._mark - BAND_MM:
            verdict = FELL
        elif self._unfallen_ms >= self._no_fall_ms:
            verdict = STALLED
        else:
            return UNMOVED if self._fills_as_before() else None
        self._mark = level_mm
        self._unfallen_ms = 0
        return verdict

    def _fills_as_before(self) -> bool:
        """Heavy inflow also makes the level rise under a pump, but more slowly than it did.

        The first window is skipped, as the main is still getting up to speed. The level must be
        seen to rise both times, or the sensor could be what has stopped.
        """
        baseline = self._baseline
        if baseline is None or self._windows != 2 or min(self.slope, baseline) * 2 < BAND_MM:
            return False
        return abs(self.slope - baseline) * 4 < self._pump_slope
