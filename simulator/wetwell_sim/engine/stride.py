"""How far the simulation may step at once.

The board scans every 100 ms, but for most of a day the water is only creeping from one set level
to the next. The core takes any elapsed time, so the simulator strides over those stretches and
slows down wherever something can happen. It judges that from the terminals, the alarms and the
station file, never from the controller's state.
"""

import math
from collections.abc import Mapping

from wetwell import signals
from wetwell.settings import is_analogue, lag_starts_mm
from wetwell_sim.plant.injections import UNTIDY, kind_of
from wetwell_sim.plant.plant import Plant
from wetwell_sim.plant.starter import is_hard_wired
from wetwell_station.station import Station

SCAN_MS = 100
NEAR_MS = 300  # while the water crosses a set level
WAITING_MS = 500  # while a timer may be running
TROUBLED_MS = 2000  # with an alarm standing, or a fault that the controller must infer
FILLING_MS = 5000  # the same, while no pump runs
PUMPING_MS = 10000
CALM_MS = 30000
ROUTINE_WATCH_MS = 600  # at scan rate after a normal start or stop
CLOSE_WATCH_MS = 6000  # and after anything else
TIMER_WATCH_MS = 5000  # and after one of the plant's own timers has moved a contact
SHORT_TIMERS_MS = 600000
NOISE_MM = 4
APPROACH_MS = 3 * SCAN_MS  # at scan rate before a change, or its first sample stands for a stride
RESTLESS = ("chatter", "noise", "waves")
PLAIN = ("thermal", "leak", "overload", "earth_leakage", "off", "no_start", "welded")
"""Faults that a contact reports, and that leave the controller's view of the water true."""


def _levels(station: Station, *names: str) -> set[int]:
    return {station[f"levels.{name}_mm"] for name in names} - {None}


class Stride:
    def __init__(self, station: Station, plant: Plant, longest_ms: int = CALM_MS) -> None:
        self._plant = plant
        purges = station["level_sensor.purge_every_h"] is not None
        self._longest_ms = min(longest_ms, FILLING_MS) if purges else longest_ms
        self._stop_mm = station["levels.stop_mm"]
        self._start_mm = station["levels.start_mm"] - station["housekeeping.start_variation_mm"]
        self._station = station
        self._hard_wired = is_hard_wired(station)
        self._place_marks()
        self._short_runs = station["housekeeping.exercise_after_h"] is not None
        self._watch_until_ms = CLOSE_WATCH_MS
        self._restless = self._subtle = self._plain = False

    def _place_marks(self, sensor_offset_mm: float = 0) -> None:
        station, plant = self._station, self._plant
        self._rising_marks = {switch.lifts_mm for switch in plant.switches}
        self._falling_marks = {switch.drops_mm for switch in plant.switches}
        if is_analogue(station.settings):
            rising = {self._start_mm, *_levels(station, "lag_start", "high")}
            rising |= set(lag_starts_mm(station.settings))
            self._rising_marks |= {mm - sensor_offset_mm for mm in rising}
            self._falling_marks |= {mm - sensor_offset_mm for mm in _levels(station, "stop", "low")}
        if station["well.sewer_m3"]:  # the level changes its pace here
            self._rising_marks.add(plant.well.inlet_mm)
            self._falling_marks.add(plant.well.inlet_mm)
        if station["inputs.current"]:  # and the motors their current here
            self._falling_marks.add(plant.well.intake_mm)

    def conditions_changed(self, conditions: Mapping[str, float]) -> None:
        faults = {kind_of(name) for name in conditions} - UNTIDY
        self._plain = not faults.isdisjoint(PLAIN)
        self._subtle = not faults.issubset(PLAIN)
        self._restless = not faults.isdisjoint(RESTLESS)
        self._place_marks()
        self.watch(closely=True)

    def troubled(self) -> bool:
        return self._subtle or not (self._plain or self._plant.outputs & signals.ALARM_RELAY)

    def watch(self, *, closely: bool) -> None:
        until_ms = self._plant.now_ms + (CLOSE_WATCH_MS if closely else ROUTINE_WATCH_MS)
        self._watch_until_ms = max(self._watch_until_ms, until_ms)

    def timer_ran_out(self, *, contacts_moved: bool) -> None:
        ms = TIMER_WATCH_MS if contacts_moved else ROUTINE_WATCH_MS
        self._watch_until_ms = max(self._watch_until_ms, self._plant.now_ms + ms)

    def next_ms(self) -> int:
        plant = self._plant
        if self._restless or plant.now_ms < self._watch_until_ms:
            return SCAN_MS
        level_mm, rise = plant.well.level_mm, plant.rise_mm_s()
        uncalled = self._hard_wired and plant.running and not plant.outputs & signals.RUN
        if uncalled or (self.troubled() and plant.outputs & signals.RUN):
            longest_ms = TROUBLED_MS
        elif self.troubled():
            longest_ms = FILLING_MS if level_mm < self._start_mm else TROUBLED_MS
        elif plant.outputs & (signals.AGITATOR | signals.PURGE):
            longest_ms = WAITING_MS
        elif (plant.outputs & signals.RUN).bit_count() > 1 and level_mm > self._start_mm:
            longest_ms = TROUBLED_MS  # emergency_parallel may be about to be raised
        elif plant.outputs & signals.RUN:
            calm = level_mm > self._stop_mm and rise < 0 and not self._short_runs
            longest_ms = PUMPING_MS if calm else WAITING_MS
        else:
            longest_ms = CALM_MS if level_mm < self._start_mm else WAITING_MS
        # Once nothing has happened for a good while, only long timers can still be running.
        quiet_ms = plant.now_ms - self._watch_until_ms - SHORT_TIMERS_MS
        longest_ms = max(longest_ms, min(quiet_ms // 50, PUMPING_MS))
        ms = min(longest_ms, self._longest_ms, self._until_near_mark_ms(level_mm, rise))
        ms = min(ms, plant.due_ms - APPROACH_MS - plant.now_ms, plant.drained_in_ms())
        return max(SCAN_MS, int(ms) // SCAN_MS * SCAN_MS)

    def _until_near_mark_ms(self, level_mm: float, rise: float) -> float:
        """Also short just past a mark, where the controller is making sure of what it has seen."""
        if not rise:
            return math.inf
        soonest_s, noise_s = math.inf, NOISE_MM / abs(rise)
        for mark in self._rising_marks if rise > 0 else self._falling_marks:
            seconds = (mark - level_mm) / rise
            if -3 - 2 * noise_s < seconds < soonest_s:
                soonest_s = seconds
        # Halve the distance each time, and cross the band of noise in tenths.
        return max(NEAR_MS, noise_s * 100, (soonest_s - noise_s) * 500)


class RelayStride(Stride):
    """For a panel with no timers and no filters, which can go straight to the next set level."""

    def __init__(self, station: Station, plant: Plant, longest_ms: int) -> None:
        super().__init__(station, plant)
        self._longest_ms = longest_ms
        self._on_curve = station["force_main.length_m"] is not None
        self._drifting = False

    def conditions_changed(self, conditions: Mapping[str, float]) -> None:
        self._restless = any(kind_of(name) in RESTLESS for name in conditions)
        self._drifting = any(name.startswith("bubbler.") for name in conditions)
        self._place_marks(conditions.get("sensor.offset", 0))

    def next_ms(self) -> int:
        plant = self._plant
        if self._restless:
            return SCAN_MS
        ms = min(self._longest_ms, plant.due_ms - plant.now_ms, plant.drained_in_ms())
        if self._drifting:
            ms = min(ms, TROUBLED_MS)
        if self._on_curve and plant.running:
            ms = min(ms, PUMPING_MS)
        if rise := plant.rise_mm_s():
            level_mm, well = plant.well.level_mm, plant.well
            marks = self._rising_marks if rise > 0 else self._falling_marks
            for mark in (*marks, well.intake_mm, well.overflow_mm):
                ahead_mm = mark - level_mm if rise > 0 else level_mm - mark
                if ahead_mm > -2 * NOISE_MM:  # noise may hide a level from the relay for that far
                    ms = min(ms, (ahead_mm if ahead_mm >= 0 else 1) / abs(rise) * 1000)
        return max(SCAN_MS, math.ceil(ms / SCAN_MS) * SCAN_MS)
