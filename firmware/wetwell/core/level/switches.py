"""Level control from floats or diaphragm switches.

The highest switch that is up calls the pumps. Any that is down is a guard: it would call them
back. With a guard the run is bounded by a `Trial`; with none it goes on, as a relay's would.

    trusted       it has done nothing wrong
    on_trial      it is up and overdue to drop
    doubted       the water came back quickly, so it gets one run that suits that inflow
    stuck_up      it calls only when there is no guard, until it drops
    stuck_down    a higher one lifted and dropped without it; it is no guard until it lifts
"""

from wetwell.core.filters import Delay
from wetwell.core.finding import DOUBTED, ON_TRIAL, TRUSTED
from wetwell.core.level.habits import LONGEST_MS, ONE_PUMP
from wetwell.core.level.level import (
    FELL,
    HELD_UP,
    MISLED,
    OVERWHELMING,
    PRIMING_MS,
    STALLED,
    STUCK_DOWN,
    STUCK_UP,
    SWING_MM,
    TIMED_OUT,
    UNMOVED,
    Level,
    Switch,
)
from wetwell.core.level.trial import PAUSED, RUNNING, SLOWEST, WAITING, Trial
from wetwell.settings import timed_run_mm
from wetwell.signals import FLOAT_HIGH, FLOAT_LAG, FLOAT_START, FLOAT_STOP, fitted_station_inputs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.filters import Float
    from wetwell.core.level.level import Motors
    from wetwell.settings import Settings

LEAST_SWING_MM = 20
TRIED_MS = 15000  # of pumping, before it can be said to have slowed nothing
KNOTTED = 2  # floats fail in pairs
HEAVY = ONE_PUMP * 2 // 3


class Rung(Switch):
    """One switch of the ladder that runs up the well."""

    def __init__(self, bit: int, height_mm: int, pumps: int, why: str, events: "Events") -> None:
        super().__init__(bit, events)
        self.height_mm = self.drop_mm = height_mm
        self.pumps = pumps  # that it calls
        self.why = why
        self.lifted = False  # in this cycle


class SwitchLevel(Level):
    CARRIED = Level.CARRIED + ("_stop", "_start", "_lag", "_high")

    def __init__(self, motors: "Motors", settings: "Settings", events: "Events") -> None:
        super().__init__(motors, settings, events)
        self._stop = Rung(FLOAT_STOP, self._stop_mm, 0, "stop_level", events)
        self._start = Rung(FLOAT_START, settings["levels.start_mm"], 1, "start_level", events)
        self._lag = Rung(FLOAT_LAG, settings["levels.lag_start_mm"], 2, "lag_level", events)
        self._high = Rung(FLOAT_HIGH, settings["levels.high_mm"], self._all, "high_float", events)
        if settings["level_sensor.type"] == "diaphragm":
            self._start.drop_mm = self._stop_mm  # the run switch holds down to the stop level
        fitted = fitted_station_inputs(settings)
        rungs = (self._stop, self._start, self._lag, self._high)
        self._ladder = tuple(rung for rung in rungs if fitted & rung.bit)
        self.findings += [rung.finding for rung in self._ladder]
        self._limit: int = settings["pumps.limit"]
        self._backup_ms: int = settings["level_sensor.backup_run_s"] * 1000
        self._lag_up_for = Delay(settings["timing.lag_join_s"] * 1000)
        self._trial = Trial(self.habits, self._reckoning, settings)

        self._caller: Rung | None = None
        self._guard: Rung | None = None  # the lowest above the caller, or else one below it
        self._guards_below = 0
        self._lift_mm = 0  # where this cycle's first call came
        self._since_lift_ms = self._work_since_lift = 0
        self._after_stop = 0  # the least inflow that could have lifted the stop float so soon

    def reset(self) -> None:
        super().reset()
        for rung in self._ladder:
            rung.finding.judge(TRUSTED, "reset")
        self._trial.begin(0)

    def pumps_have_failed(self) -> None:
        self._judge_those_up(STUCK_UP, TRUSTED, "water_came_back")

    def floats(self) -> "list[Float]":
        return super().floats() + list(self._ladder)

    def overwhelmed(self) -> bool:
        return max(self.fill, self._trial.inflow) >= OVERWHELMING

    def _sense(self, contacts: int, loop_ua: int, dt: int) -> int:
        for rung in self._ladder:
            if rung.step(contacts, dt):
                if rung.up:
                    self._lifted(rung)
                else:
                    self._dropped(rung)
                rung.heeded = rung.up
        self._review()
        if self._lift_mm and self._since_lift_ms < LONGEST_MS:
            self._since_lift_ms += dt
            self._work_since_lift += 0 if self._motors.priming else self._work

        caller = self._caller
        if caller and caller.pumps:
            self._begin(caller.pumps, caller.why)
            self._join_by_time(caller, dt)
        elif self._cycle and not caller and self._timed <= 0:
            self._finish()
        if self._cycle and caller and not self._may_run(caller, dt):
            self.why = "run_cap"
            return 0
        return self._cycle

    def _review(self) -> None:
        """Finds the switch that calls, and the guard that would call again."""
        believed = highest = None
        self.named = 0
        for rung in self._ladder:
            if rung.at_fault():
                self.named |= rung.bit
            if rung.up:
                highest = rung
                if rung.finding.state != STUCK_UP:
                    believed = rung
        self._find_guards(believed)
        self._caller = believed if self._guard else highest
        self._lamed, self._guarded = self.named != 0, self._guard is not None
        self.at_start = believed is not None and believed.pumps > 0
        self.high = self._high.up
        self.urgent = self._caller is self._high or self._high_by_reckoning()
        self.topped = self._ladder[-1].up
        self.water = self._stop.up and not self.named & FLOAT_STOP

    def _high_by_reckoning(self) -> bool:
        """A call that waits out the start interval must not count on the high float alone."""
        waiting = self._motors.driven < min(self.call, self._limit)
        return waiting and self._reckoned_high()

    def _reckoned_high(self) -> bool:
        lifted_by_mm = self._high.height_mm + LEAST_SWING_MM
        return self._reckoning.level_mm(self._trial.inflow) >= lifted_by_mm

    def _find_guards(self, believed: "Rung | None") -> None:
        above = below = None
        self._guards_below = 0
        self.out_of_order = False
        for rung in self._ladder:
            if rung.up or self.named & rung.bit:
                continue
            if believed and rung.bit < believed.bit:
                below = rung
                self._guards_below += 1
                if believed.drop_mm - rung.drop_mm > SWING_MM:  # closer, and they may cross over
                    self.out_of_order = True
            elif not above:
                above = rung
        self._guard = above or (None if below and self._outweighed(below) else below)

    def _lifted(self, rung: Rung) -> None:
        again, rung.lifted = rung.lifted, True
        rung.finding.judge(TRUSTED, "lifted")
        trial, reckoning = self._trial, self._reckoning
        if not rung.pumps:
            self._after_stop = reckoning.inflow_to_reach(rung.height_mm + LEAST_SWING_MM)
            return
        claimed = reckoning.inflow_to_reach(rung.height_mm)
        on_time = self._lift_mm and not again and self._on_time(rung)
        if not self._lift_mm:
            self._lift_mm = rung.height_mm
            self._since_lift_ms = self._work_since_lift = 0
            if not self._cycle:
                self._time_fill(rung, claimed)
        if not self._cycle:
            trial.inflow = self._credited(rung, claimed)
        elif trial.runs:
            trial.inflow = self._refilled_by(claimed)
            self.habits.fastest = max(self.habits.fastest, trial.inflow)
            self._judge_those_up(ON_TRIAL, DOUBTED, "water_came_back")
        elif not again:  # the water has overtaken the pumps, by the whole fill if they do nothing
            overtaking = self._motors.flow(self._motors.driven)
            overtaking += self.fill if on_time and self._work_since_lift >= TRIED_MS else 0
            trial.inflow = max(trial.inflow, overtaking)
            self._judge_those_up(ON_TRIAL, TRUSTED, "water_came_back")
        self.inflow = self.fill if on_time else trial.inflow if trial.runs else None
        sump_is_wet = self._plausible(claimed) or self._ladder[0].up
        pumps = min(rung.pumps, self._limit) if sump_is_wet else 0
        trial.begin(pumps, rung is self._ladder[0] and claimed >= ONE_PUMP * 2 // 5)

    def _time_fill(self, rung: Rung, claimed: int) -> None:
        self.fill = claimed if self._plausible(claimed) else 0
        if rung is self._start:
            self.habits.called(rung.height_mm - self._stop_mm)
            if self._stop.up and self.fill and not self._motors.count:
                self.backflow.compare(self._after_stop, self.fill, ())

    def _plausible(self, inflow: int) -> bool:
        """A switch that is up at a boot, or that sticks just after a stop, claims far more."""
        return inflow <= 2 * self._all * ONE_PUMP

    def _credited(self, rung: Rung, claimed: int) -> int:
        """A switch that sticks early claims a heavy inflow, so only the usual is believed."""
        habits = self.habits
        if habits.learned():
            return min(claimed, habits.fastest)
        # Until then it takes two floats in order, or an inflow that paused runs could not match.
        witnessed = self._stop.up and self._plausible(claimed)
        heavy = rung is self._ladder[0] and HEAVY <= claimed <= ONE_PUMP
        return claimed if witnessed or heavy else 0

    def _refilled_by(self, claimed: int) -> int:
        """Had the well been emptied, `claimed` is the inflow that refilled it. The fill before
        the run is the better figure, if it was heavy enough to account for a long run."""
        flow = self._motors.flow(self._limit)
        fill = (
            self.fill or flow * 11 // 12
        )  # unmeasured, it is taken for the most that is designed for
        if fill >= flow * OVERWHELMING // ONE_PUMP:
            claimed = min(claimed, fill)
        return min(claimed, flow - flow // SLOWEST)

    def _on_time(self, rung: Rung) -> bool:
        """It lifted just when it would have with no pump, so any that ran did nothing."""
        gap_mm, seconds = rung.height_mm - self._lift_mm, self._since_lift_ms // 1000
        if gap_mm <= 0 or not seconds:
            return False
        slowed_by = self.fill - gap_mm * self.habits.pace() // seconds
        pumping = self._work_since_lift // seconds
        on_time = -self.fill // 4 < slowed_by < max(pumping // 5, self.fill // 10)
        if on_time and self._work_since_lift >= 2 * PRIMING_MS:
            self.verdict = UNMOVED
        return on_time

    def _dropped(self, rung: Rung) -> None:
        was_stuck = rung.finding.state == STUCK_UP
        rung.finding.judge(TRUSTED, "dropped")
        self._lift_mm = self._timed = 0
        # One switch below it may be stuck down. Two say that it was up over nothing.
        lone = rung is self._caller and self._guards_below
        pumping = self._motors.driven or (self.call and self._work_since_lift)  # or changing over
        if was_stuck or not pumping or (lone and self._guards_below > 1):
            self.habits.spoil()
            return
        self.verdict = FELL
        self._reckoning.fix(rung.drop_mm)
        self._timed = self._timed_run_ms(rung)
        if lone:  # it may have been stuck over an empty well, and have come free
            self._timed = min(self._timed, self._trial.safe_ms)
        for other in self._ladder:
            if other.bit < rung.bit and not (other.up or other.lifted):
                other.finding.judge(STUCK_DOWN, "passed_over")
            elif other.bit > rung.bit and other.up:
                self._trial.inflow = 0  # whatever that one claimed was not so
                self.verdict = MISLED
        self._trial.begin(self._motors.driven)

    def _timed_run_ms(self, rung: Rung) -> int:
        """From where it drops to the stop level, should no switch below it be of use."""
        if rung.drop_mm == self._stop_mm:
            return 0
        for lower in self._ladder:
            if lower.finding.state == STUCK_UP:
                flow = self._motors.flow(self._motors.driven or 1)
                return self._trial.work_to_the_floor(rung.drop_mm, flow)
        if rung is self._high:
            return self._backup_ms
        return timed_run_mm(rung.drop_mm - self._stop_mm) * self.habits.pace()

    def _join_by_time(self, caller: Rung, dt: int) -> None:
        if self.named & (FLOAT_LAG | FLOAT_HIGH) and self._reckoned_high():
            self._cycle = max(self._cycle, self._limit)  # nothing sound is left to call them
        short = caller is self._lag and self._motors.driven >= self._cycle
        if self._lag_up_for.after(short and self._cycle < self._all, dt):
            self._lag_up_for.after(False, 0)
            self._cycle += 1

    def _may_run(self, caller: Rung, dt: int) -> bool:
        trial, guard, motors = self._trial, self._guard, self._motors
        if motors.empty:
            self._condemn("ran_dry")
        elif not guard:
            trial.run_again()
        elif trial.stage == PAUSED:
            trial.pause(dt)
            self.why = "bounded_run"
        elif trial.stage == WAITING:
            if guard.bit < caller.bit or trial.waited_in_vain(guard.height_mm, dt):
                self._condemn("well_was_empty")
        elif trial.overdue(motors.turning, dt):
            self.verdict = STALLED
            # A switch below it is down, and that is not the only one that could call back.
            outvoted = self._guards_below > (0 if guard.bit > caller.bit else 1)
            if motors.wet:
                trial.run_again()
            elif outvoted or caller.finding.state == DOUBTED:
                self._condemn("did_not_drop")
            else:
                self._judge_those_up(TRUSTED, ON_TRIAL, "did_not_drop")
                self._cycle = 1  # one pump goes alone next, which shows up a blocked one
                trial.rest()
        return trial.stage == RUNNING and self._cycle > 0

    def _outweighed(self, guard: Rung) -> bool:
        """A guard below the caller is more likely dead than those that are up are stuck, if it
        hangs between them, or if it has never lifted and they are more than a knot holds."""
        bottom, up = self._ladder[0], 0
        for rung in self._ladder:
            up += rung.up
        return (bottom.up and not bottom.at_fault()) or (up > KNOTTED and not guard.lifted)

    def _condemn(self, evidence: str) -> None:
        caller, guard = self._caller, self._guard
        for rung in self._ladder:
            if rung.up:
                rung.finding.judge(STUCK_UP, evidence)
        if caller and guard and guard.bit < caller.bit and evidence != "ran_dry":
            self._reckoning.fix(caller.height_mm)  # it could be the guard that is dead
        self._trial.begin(0)
        alone = caller is self._ladder[0] and caller.pumps and evidence != "ran_dry"
        self.verdict = HELD_UP if alone else MISLED
        self.cancel("run_cap")

    def _judge_those_up(self, was: str, state: str, evidence: str) -> None:
        for rung in self._ladder:
            if rung.up and rung.finding.state == was:
                rung.finding.judge(state, evidence)

    def _finish(self) -> None:
        bottom = self._ladder[0]
        if bottom.drop_mm == self._stop_mm and bottom.lifted and not bottom.at_fault():
            self._reach_stop_level()
        else:
            self.cancel("timed_out")  # the level is a guess, so there is no running on
            self.verdict = TIMED_OUT
        if self._lag.finding.state == STUCK_DOWN and not self._high.lifted:
            self._lag.finding.judge(TRUSTED, "untested")  # it may never lift, to clear itself
        self._after_stop = 0
        for rung in self._ladder:
            rung.lifted = rung.up
