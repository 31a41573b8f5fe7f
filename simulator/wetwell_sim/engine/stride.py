"""How far the simulation may step at once.

The board scans every 100 ms, but for most of a day the water is only creeping from one set level
to the next. The core takes any elapsed time, so the simulator strides over those stretches and
slows down wherever something can happen. It judges that from the terminals, the alarms and the
station file, never from the controller's state.
"""

import heapq
from collections.abc import Mapping

from wetwell import signals
from wetwell.settings import is_analogue
from wetwell_sim.engine.marks import Marks
from wetwell_sim.plant.injections import UNTIDY, kind_of
from wetwell_sim.plant.plant import Plant
from wetwell_station.station import Station

SCAN_MS = 100
NEAR_MS = 300  # while the water crosses a level that a sensor reads
WAITING_MS = 1000  # while a short timer may be running
TROUBLED_MS = 2000  # while a longer one may, or a fault is about; longer while the well fills
ON_SWITCHES_MS = 5000  # the same, with no reading to be filtered
FILLING_MS = 30000  # while the fill's slope matters, with a plain fault, or with an hourly timer
PUMPING_MS = 15000
REBOUND_MS = 120000  # after a stop, in which a failed check valve shows
CALM_MS = 300000
ROUTINE_WATCH_MS = 400  # at scan rate after anything moves, for the contacts to be debounced
CLOSE_WATCH_MS = 6000  # at scan rate after an injection; at WAITING_MS after anything unusual
PAUSE_MS = 120000  # after a stop above the stop level, from which a pump may soon start again
SHORT_TIMERS_MS = 600000
APPROACH_MS = 3 * SCAN_MS  # at scan rate before a change, or its first sample stands for a stride
NOISE_MM = 4

# A timer starts within a few scans of an event, and most run for a round time. So strides are
# round too and counted from just after the event, and they lengthen as it recedes.
DEBOUNCED_MS = 3 * SCAN_MS
ROUND_MS = (10000, 5000, 2000)
LATENESS = 16  # a timer of any other length is seen a sixteenth of that late at most
# The fewest strides between the stop and start levels:
FILLING_STRIDES = 5
PUMPING_STRIDES = 8

RESTLESS = ("chatter", "noise", "waves")
PLAIN = ("thermal", "leak", "overload", "earth_leakage", "off", "no_start", "welded")
"""Faults that a contact reports, and that leave the controller's view of the water true."""
_HOURLY = (
    "level_sensor.purge_every_h",
    "housekeeping.max_retention_h",
    "housekeeping.exercise_after_h",
)
_TIMED_OUTPUTS = signals.AGITATOR | signals.PURGE


class Stride:
    def __init__(self, station: Station, plant: Plant, longest_ms: int = CALM_MS) -> None:
        self._station = station
        self._plant = plant
        hourly = any(station[key] for key in _HOURLY)
        self._longest_ms = min(longest_ms, FILLING_MS) if hourly else longest_ms
        self._band_mm: int = station["levels.start_mm"] - station["levels.stop_mm"]
        self._analogue = is_analogue(station.settings)
        self._variation_mm: int = station["housekeeping.start_variation_mm"]
        self._interval_ms: int = station["pumps.start_interval_s"] * 1000
        self._run_on_ms: int = station["pumps.scum_run_on_s"] * 1000
        self._stops_by_time = (
            station["level_sensor.type"] == "floats" and not station["level_sensor.stop_float"]
        )
        self._marks = Marks(station, plant, {})
        self._nearly_full_mm = self._marks.start_mm - self._band_mm / 3
        self._scan_until_ms = self._close_until_ms = CLOSE_WATCH_MS
        self._event_ms = 0
        self._foreseen_ms: list[int] = []  # a heap of when the station file's timers run out
        self._restless = self._subtle = self._plain = False
        self._timed_run = self._running_on = False

    def conditions_changed(self, conditions: Mapping[str, float]) -> None:
        faults = {kind_of(name) for name in conditions} - UNTIDY
        self._plain = not faults.isdisjoint(PLAIN)
        self._subtle = not faults.issubset(PLAIN)
        self._restless = not faults.isdisjoint(("noise", "waves"))
        self._marks = Marks(self._station, self._plant, conditions)
        self.watch(closely=True)
        self._scan_until_ms = self._plant.now_ms + CLOSE_WATCH_MS

    def booted(self) -> None:
        """Each motor counts as just started."""
        heapq.heappush(self._foreseen_ms, self._plant.now_ms + self._interval_ms)

    def outputs_changed(self, before: int) -> None:
        plant = self._plant
        runs = plant.outputs & signals.RUN
        if runs & ~before:
            self._forget_past()
            heapq.heappush(self._foreseen_ms, plant.now_ms + self._interval_ms)
            uncalled = plant.well.level_mm < self._marks.start_mm - NOISE_MM
            self._timed_run = uncalled or self._stops_by_time
            self._running_on = False
        elif before & signals.RUN and not runs and plant.well.level_mm > self._marks.stop_mm:
            self._close_until_ms = plant.now_ms + PAUSE_MS
        several = (runs | before & signals.RUN).bit_count() > 1
        self.watch(closely=several or self._plain or self.troubled())

    def troubled(self) -> bool:
        return self._subtle or not (self._plain or self._plant.outputs & signals.ALARM_RELAY)

    def watch(self, *, closely: bool) -> None:
        """Something has just happened."""
        self._event_ms = now_ms = self._plant.now_ms
        self._scan_until_ms = max(self._scan_until_ms, now_ms + ROUTINE_WATCH_MS)
        if closely:
            self._close_until_ms = max(self._close_until_ms, now_ms + CLOSE_WATCH_MS)

    def next_ms(self) -> int:
        plant = self._plant
        now_ms = plant.now_ms
        if now_ms < self._scan_until_ms or self._restless:
            return SCAN_MS
        level_mm, rise = plant.well.level_mm, plant.rise_mm_s()
        ms_per_mm = 1000 / abs(rise) if rise else CALM_MS * CALM_MS
        if now_ms < self._close_until_ms or not self._is_routine(level_mm, rise):
            ms: float = self._watchful_ms(level_mm)
        elif plant.running:
            ms = min(PUMPING_MS, self._band_mm * ms_per_mm / PUMPING_STRIDES)
        else:
            # A sensor's slope is measured at both ends of a fill, for the pumps' flow.
            at_an_end = now_ms - self._event_ms < REBOUND_MS or level_mm > self._nearly_full_mm
            still = ms_per_mm * NOISE_MM > CALM_MS  # which earns a proving run
            watched = self._plain or (self._analogue and (at_an_end or still))
            longest_ms = FILLING_MS if watched else CALM_MS
            ms = min(longest_ms, self._band_mm * ms_per_mm / FILLING_STRIDES)
        varying = self._marks.start_mm <= level_mm < self._marks.start_mm + self._variation_mm
        if varying and not plant.running:  # any of these levels may be this cycle's start
            ms = min(ms, max(NEAR_MS, NOISE_MM / 2 * ms_per_mm))
        if rise:
            ms = self._short_of_marks(ms, level_mm, rise > 0, ms_per_mm)
        ms = min(ms, self._longest_ms, plant.due_ms - APPROACH_MS - now_ms, plant.steady_for_ms())
        return int(ms) // SCAN_MS * SCAN_MS if ms > SCAN_MS else SCAN_MS

    def _is_routine(self, level_mm: float, rise: float) -> bool:
        """The well is filling to the start level, or is being drawn down to the stop level."""
        plant, marks = self._plant, self._marks
        if self.troubled() or plant.outputs & _TIMED_OUTPUTS:
            return False
        if not plant.outputs & signals.RUN:
            return level_mm < marks.start_mm and not plant.running
        top_mm = marks.start_mm if len(plant.running) > 1 else marks.lag_mm
        return rise < 0 and marks.stop_mm < level_mm < top_mm and not self._timed_run

    def _watchful_ms(self, level_mm: float) -> int:
        """While any timer may be running."""
        plant, foreseen = self._plant, self._foreseen_ms
        now_ms = plant.now_ms
        since_ms = now_ms - self._event_ms - DEBOUNCED_MS
        most_ms: float = TROUBLED_MS if self._analogue else ON_SWITCHES_MS
        if not plant.running and level_mm < self._marks.start_mm:
            most_ms *= 2.5
        elif self._run_on_ms and level_mm <= self._marks.stop_mm and not self._running_on:
            self._foresee_run_on()
        # Once nothing has happened for a good while, only long timers can still be running.
        most_ms = min(max(most_ms, (since_ms - SHORT_TIMERS_MS) / 50), since_ms / LATENESS)
        round_ms = WAITING_MS
        for each_ms in ROUND_MS:
            if each_ms <= most_ms:
                round_ms = each_ms
                break
        self._forget_past()
        ms = round_ms - since_ms % round_ms
        return min(ms, foreseen[0] - now_ms) if foreseen else ms

    def _forget_past(self) -> None:
        while self._foreseen_ms and self._foreseen_ms[0] <= self._plant.now_ms:
            heapq.heappop(self._foreseen_ms)

    def _foresee_run_on(self) -> None:
        """It counts from when the controller is sure of the stop level, some seconds from now."""
        self._running_on = True
        for sure_ms in range(WAITING_MS, CLOSE_WATCH_MS, WAITING_MS // 2):
            heapq.heappush(self._foreseen_ms, self._plant.now_ms + sure_ms + self._run_on_ms)

    def _short_of_marks(self, ms: float, level_mm: float, rising: bool, ms_per_mm: float) -> float:
        for mark_mm, noisy in self._marks.rising if rising else self._marks.falling:
            ahead_ms = (mark_mm - level_mm if rising else level_mm - mark_mm) * ms_per_mm
            if not noisy:
                if 0 <= ahead_ms < ms + SCAN_MS:
                    ms = ahead_ms - 1  # to the last scan before it
                continue
            # Also short just past it, where the controller is making sure of what it has seen.
            noise_ms = NOISE_MM * ms_per_mm
            if -3000 - 2 * noise_ms < ahead_ms < ms + noise_ms:
                ms = min(ms, max(NEAR_MS, noise_ms / 10, ahead_ms - noise_ms / 2))
        return ms
