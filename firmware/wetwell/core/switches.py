"""Level control from floats or diaphragm switches.

One rule keeps it safe whichever switch has failed. Two switches up prove there is water, so
pumping goes on. One switch up may be stuck, so its run is capped. A switch that drops under
pumping has told the truth, and gives a known level from which to time the rest of the run.
"""

from wetwell.core.filters import SETTLE_MS, Delay, Float
from wetwell.core.level import FELL, HELD_UP, STALLED, Level
from wetwell.core.runcap import RunCap
from wetwell.settings import timed_run_mm
from wetwell.signals import FLOAT_HIGH, FLOAT_LAG, FLOAT_START, FLOAT_STOP, fitted_station_inputs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

RETRY_MS = 3600000  # rest before a stuck switch is believed for one more capped run

# (input, the level it hangs at, pumps it calls, why)
_RUNGS = (
    (FLOAT_STOP, "levels.stop_mm", 0, "stop_level"),
    (FLOAT_START, "levels.start_mm", 1, "start_level"),
    (FLOAT_LAG, "levels.lag_start_mm", 2, "lag_level"),
    (FLOAT_HIGH, "levels.high_mm", 2, "high_float"),
)


class Rung(Float):
    """One switch of the ladder that runs up the well."""

    CARRIED = ("stuck_up", "stuck_down", "believed")

    def __init__(self, bit: int, height_mm: int, pumps: int, why: str) -> None:
        super().__init__(bit)
        self.height_mm = height_mm
        self.pumps = pumps
        self.why = why
        self.next_mm = 0  # the switch above, or the overflow
        self.timed_ms = 0  # one pump's run from where it drops to the stop level
        self.stuck_up = False
        self.stuck_down = False
        self.missed_this_cycle = False
        self.believed = True


class SwitchLevel(Level):
    CARRIED = ("_ladder",)

    def __init__(self, settings: "Settings") -> None:
        super().__init__(settings)
        fitted = fitted_station_inputs(settings)
        self._ladder = tuple(
            Rung(bit, settings[key], pumps, why) for bit, key, pumps, why in _RUNGS if fitted & bit
        )
        self._stop_mm: int = settings["levels.stop_mm"]
        next_mm = settings["well.overflow_mm"]
        for rung in reversed(self._ladder):
            rung.next_mm, next_mm = next_mm, rung.height_mm
            rung.timed_ms = timed_run_mm(rung.height_mm - self._stop_mm) * self._pace
            if rung.bit == FLOAT_HIGH:
                rung.timed_ms = settings["level_sensor.backup_run_s"] * 1000
                rung.pumps = self._all
        if settings["level_sensor.type"] == "diaphragm":
            self._ladder[0].timed_ms = 0  # the run switch holds down to the stop level itself
        self._cap = RunCap(settings)
        self._lag_up_for = Delay(settings["timing.lag_join_s"] * 1000)

        self._caller: Rung | None = None  # the highest believed switch that is up
        self._lone: Rung | None = None  # the caller, if no other switch is up
        self._changed = False
        self._dropped_at_mm = 0  # the level, if the last change was a drop under pumping
        self._timed = 0
        self._retry = 0
        self._others_moved = False  # since a switch was found stuck up
        self._turning = 0
        self._unfallen_ms = self._stall_ms = 0
        self._fill_ms = -1  # since the stop float lifted, while no pump runs
        self._seen_empty = False  # until then, nothing says how long the well has been filling
        self._empty_for = Delay(SETTLE_MS)

    def reset(self) -> None:
        for rung in self._ladder:
            rung.believed = True
            rung.stuck_down = False
        self._changed = True

    def cancel(self, why: str) -> None:
        super().cancel(why)
        self._timed = 0

    def _sense(self, contacts: int, loop_ua: int, turning: int, driven: int, dt: int) -> int:
        if self._timed > 0:
            self._timed -= driven * dt
        if self._retry > 0:
            self._retry -= dt
        if self._fill_ms >= 0:
            self._fill_ms = -1 if driven else min(self._fill_ms + dt, RETRY_MS * 24)
        if self._empty_for.after(not contacts & self._ladder[0].bit, dt):
            self._seen_empty = True

        self.named = 0
        for rung in self._ladder:
            if rung.step(contacts, dt):
                self._changed = self._others_moved = True
                if rung.up:
                    self._lifted(rung)
                else:
                    self._dropped(rung, driven)
                rung.heeded = rung.up
            if rung.stuck_up or rung.stuck_down or rung.chattering:
                self.named |= rung.bit
        if self.named:
            self._retry_top_switch()
        if self._changed:
            self._review(driven)
            self._changed = False

        caller = self._caller
        if caller and caller.pumps:
            self._begin(caller.pumps, "bounded_run" if caller.stuck_up else caller.why)
        elif self._cycle and not caller and self._timed <= 0:
            self._finish(driven)
        short = caller and caller.bit == FLOAT_LAG and driven >= self._cycle and not self._lone
        if self._lag_up_for.after(short and self._cycle < self._all, dt):
            self._lag_up_for.after(False, 0)
            self._cycle += 1
        return self._watch_run(turning, driven, dt) if self._cycle else 0

    def _lifted(self, rung: Rung) -> None:
        rung.stuck_down = False
        self._dropped_at_mm = 0
        bottom = self._ladder[0]
        if rung.bit == FLOAT_STOP and self._seen_empty:
            self._fill_ms = 0
        elif rung.bit == FLOAT_START and self._fill_ms > 0:
            self._cap.fill_pace = self._fill_ms // (rung.height_mm - self._stop_mm) + 1
            self.overwhelmed = self._cap.fill_pace * 4 <= self._pace * 5
            self._fill_ms = -1
        if not bottom.believed and self._retry <= 0:
            bottom.believed = True  # fresh evidence of water: see whether it drops this time

    def _dropped(self, rung: Rung, driven: int) -> None:
        down_below = 0
        for lower in self._ladder:
            down_below += lower.bit < rung.bit and not lower.up
        # One switch below may be stuck down. Two say that this one was up over nothing.
        truthful = driven and rung.believed and down_below < 2
        rung.stuck_up = False
        rung.believed = True
        self._dropped_at_mm = rung.height_mm if truthful else 0
        if not truthful:
            return
        self.verdict = FELL
        self._unfallen_ms = 0
        self._timed = rung.timed_ms
        for lower in self._ladder:
            if lower is rung:
                break
            lower.stuck_down = lower.missed_this_cycle = not lower.up
            if rung is self._lone:  # it may have been stuck over an empty well, and come free
                self._timed = min(self._timed, self._cap.safe_ms())

    def _retry_top_switch(self) -> None:
        """Nothing above the top switch can call, so it is tried until the others prove alive."""
        top = self._ladder[-1]
        if not (top.believed or self._others_moved or self._retry > 0):
            top.believed = self._changed = True

    def _review(self, driven: int) -> None:
        """Works out again what the switches say, after any change."""
        bottom, top = self._ladder[0], self._ladder[-1]
        caller, count, gap, explained = None, 0, False, True
        self.out_of_order = self._at_start = False
        for rung in self._ladder:
            if not rung.up:
                gap = True
                explained = explained and (rung.stuck_down or count > 0)
                continue
            count += 1
            self.out_of_order = self.out_of_order or gap
            self._at_start = self._at_start or (rung.believed and rung.pumps > 0)
            # With only a stop float left to go by, a stuck start float still calls.
            if rung.believed or (rung is top and top.bit == FLOAT_START and bottom.up):
                caller = rung
            # A switch stuck up hides the level, so the water may be as far up as the next.
            self._stall_ms = (rung.next_mm - self._stop_mm) * self._pace // 5 * 11
        self._caller = caller
        self._lone = caller if count == 1 else None
        if caller and caller.stuck_up:
            self._cap.begin_retrial(self._dropped_at_mm if caller is bottom else 0, driven)
        elif caller is bottom:
            self._cap.begin_run_down(self._dropped_at_mm, bottom.next_mm, driven)
            if not (self._seen_empty or self._dropped_at_mm):
                self._cap.assume_a_long_wait()
        elif caller:
            self._cap.begin_trial(caller.next_mm - caller.height_mm, explained)
        self.high = top.bit == FLOAT_HIGH and top.up
        self.urgent = self.high and not top.stuck_up
        self._beats_cutout = self.high if top.bit == FLOAT_HIGH else top.up
        self.water = bottom.bit == FLOAT_STOP and bottom.up and not bottom.stuck_up

    def _finish(self, driven: int) -> None:
        bottom = self._ladder[0]
        if bottom.stuck_up or bottom.stuck_down or bottom.timed_ms:
            self.cancel("timed_out")  # the level is a guess, so there is no running on
        else:
            self._reach_stop_level(driven)
        for rung in self._ladder:  # a float above the working range may never lift to clear itself
            rung.stuck_down = rung.stuck_down and rung.missed_this_cycle
            rung.missed_this_cycle = False

    def _watch_run(self, turning: int, driven: int, dt: int) -> int:
        if turning != self._turning:
            self._turning = turning
            self._unfallen_ms = 0
        lone = self._lone
        if lone:
            if self._cap.step(turning != 0, dt):
                return self._cycle
            self.why = "run_cap"
            self._cycle = 1  # after the pause one pump goes alone, which shows up a blocked one
            if self._cap.exhausted:
                self._give_up_on(lone)
            return 0
        if turning and self._caller:
            self._unfallen_ms += dt
            if self._unfallen_ms >= self._stall_ms:
                self._unfallen_ms = 0
                self.verdict = STALLED
        return self._cycle

    def _give_up_on(self, rung: Rung) -> None:
        self._changed = True
        bottom = rung is self._ladder[0]
        if bottom and rung.pumps and not rung.stuck_up and not self._dropped_at_mm:
            self.verdict = HELD_UP  # a run switch that never drops looks just like a blocked pump
        self._retry = 0 if bottom and not rung.stuck_up else RETRY_MS
        self._others_moved = False
        rung.stuck_up = True
        rung.believed = False
        self._dropped_at_mm = 0
        self.cancel("run_cap")
