"""What the rest of the core needs to know about the water, whatever senses it.

One principle holds for every kind of input: a pump that is called may rest only while some other
input, believed sound, would call it back, or when its current shows that it is dry.
"""

from wetwell.core.filters import Delay, Float
from wetwell.core.finding import TRUSTED, Finding
from wetwell.core.level.backflow import Backflow
from wetwell.core.level.clockwork import Clockwork
from wetwell.core.level.habits import ONE_PUMP, Habits, Reckoning
from wetwell.core.state import Part
from wetwell.signals import FLOAT_LOW, FLOAT_START, INPUT_NAMES, named

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.settings import Settings

# What the level has to say of the pumps. Each verdict lasts one scan.
FELL = "fell"
STALLED = "stalled"  # they have not lowered it: a pump, heavy inflow or a stuck switch
SHORT = "short"  # they took too little off its rise
WORSE = "worse"  # it rises faster than it did before the last change of pumps
UNMOVED = "unmoved"  # it rises just as it did with no pump running
PUMPED_DOWN = "pumped_down"  # it fell to the stop level, and the cycle is over
TIMED_OUT = "timed_out"  # the cycle is over, at a level that is a guess
MISLED = "misled"  # the cycle is over, and it was the level input that did not answer
HELD_UP = "held_up"  # the same, of a lone run switch, or else the pump moved nothing

# What a level switch may be found to be.
STUCK_UP = "stuck_up"
STUCK_DOWN = "stuck_down"
STUCK = (STUCK_UP, STUCK_DOWN)

SWING_MM = 250  # between a tethered float's make and its break
PRIMING_MS = 45000
OVERWHELMING = ONE_PUMP * 4 // 5
ASTRAY_MS = 30000  # longer than staggered stops take, or a start at high water


def several(pumps: int) -> bool:
    """Whether a set of pumps, as their bits, has more than one."""
    return pumps & pumps - 1 != 0


class Motors:
    """What the pumps are doing, as the level needs to know it."""

    def __init__(self, settings: "Settings") -> None:
        # Each further pump on one main adds much less than a pump's flow.
        self._further = ONE_PUMP // 2 if settings["force_main.length_m"] else ONE_PUMP
        self.turning = 0  # a bit for each motor believed to run
        self.count = 0  # of those
        self.driven = 0  # a count of all that may be running
        self.priming = 0  # milliseconds for which those that turn may move nothing, after a dip
        self.wet = False  # a motor's current shows water
        self.empty = False  # for one scan: their currents show that there is none

    def flow(self, count: int) -> int:
        return ONE_PUMP + (count - 1) * self._further if count else 0

    def watch_dips(self, dipping: bool, dt: int) -> None:
        """A motor lets go in a dip, and its pump may have to prime again."""
        if not self.turning:
            self.priming = 0
        elif dipping:
            self.priming = PRIMING_MS
        elif self.priming:
            self.priming = max(self.priming - dt, 0)


class Switch(Float):
    """A float or a diaphragm switch, and what is thought of it."""

    CARRIED = Float.CARRIED + ("finding",)

    def __init__(self, bit: int, events: "Events") -> None:
        super().__init__(bit)
        self.finding = Finding(named(INPUT_NAMES, bit)[0][0], events)

    def at_fault(self) -> bool:
        return self.chattering or self.finding.state in STUCK


class Level(Part):
    KEPT = {"habits": "habits"}
    CARRIED: tuple[str, ...] = ("backflow", "_reckoning", "_clockwork", "_low_float")

    def __init__(self, motors: Motors, settings: "Settings", events: "Events") -> None:
        self.call = 0  # pumps wanted
        self.why = "no_call"  # the reason for the call, or for its end
        self.high = False
        self.unconfirmed = False  # high by the sensor, with the high float down
        self.low = False  # below the cut-out
        self.urgent = False  # high, and believed enough to override the start interval
        self.topped = False  # the highest input calls, which beats the cut-out and a hold
        self.water = False  # known to be above the stop level
        self.measured = False  # a reading is in control
        self.fill = 0  # the inflow before this run, as far as it is known
        self.inflow: int | None = None  # during the run, where a rising level has shown it
        self.verdict: str | None = None
        self.sensor_fault = self.mismatch = self.out_of_order = False
        self.named = 0  # the input bits of floats found at fault
        self.purging = False

        self.habits = Habits(settings)
        self._stop_mm: int = settings["levels.stop_mm"]
        self._intake_mm: int = settings["well.intake_mm"]
        self._headroom_mm: int = settings["well.overflow_mm"] - settings["levels.high_mm"]
        self._reckoning = Reckoning(self.habits, self._stop_mm)
        self._clockwork = Clockwork(self.habits, self._reckoning, settings, events)
        self.backflow = Backflow(settings["linked.valve"], events)
        self.findings: list[Finding] = [self._clockwork, self.backflow]
        self._motors = motors
        self._all: int = max(settings["pumps.limit"], 2)  # the call at high water
        self._run_on_ms: int = settings["pumps.scum_run_on_s"] * 1000
        self._low_float = Float(FLOAT_LOW) if settings["level_sensor.low_float"] else None
        self._astray_for = Delay(ASTRAY_MS)
        self._work = 0  # done since the last scan
        self._cycle = 0  # pumps wanted until the stop level
        self._timed = 0  # one pump's work that is left to do, after a float has dropped
        self._run_on = 0
        self.at_start = False
        self._lamed = False  # the input that should call the next run cannot
        self._guarded = False  # but another is believed able to

    def step(self, contacts: int, loop_ua: int, dt: int) -> None:
        motors = self._motors
        self._work = work = motors.flow(motors.count) // 100 * dt // 10
        self.habits.step(work, dt)
        self._reckoning.step(work, dt)
        self.verdict = None
        beating_cutout = self.low and self.call
        if self._timed > 0:
            self._timed = 0 if motors.empty else self._timed - motors.driven * dt
        if self._run_on > 0:
            self._run_on = self._run_on - dt if motors.driven else 0
            if self._run_on <= 0:
                self.why = "timed_out"
        call = self._sense(contacts, loop_ua, dt)
        if self.verdict == FELL or self.verdict == MISLED or not (call or self._cycle):
            self.inflow = None
        if self._lamed and not call:
            call = self._pump_by_the_clock()
        elif self._clockwork.state != TRUSTED:
            self._clockwork.stand_down()
        if call:
            self._run_on = 0
        elif self._run_on > 0:
            call = 1
        elif motors.count and self._reckoning.level_mm(self.habits.slowest()) < self._intake_mm:
            self._reckoning.fix(self._intake_mm)  # no pump draws the water lower
        # A run that has beaten the cut-out goes on to the start level, or it would short-cycle.
        beats_cutout = self.topped or (beating_cutout and self.at_start)
        self.call = call
        if self._low_float:
            self._watch_low_float(self._low_float, contacts, dt)
        if self.low and call and not beats_cutout:
            self.cancel("low_cutout")

    def each_second(self, seconds: int) -> None:
        habits = self.habits
        habits.count_rest(not self.call or self.why == "proving_run", seconds)
        # Pumps that run with no call may be dry, and a full well with none running may spill.
        astray = not self.call if self._motors.count else self.high
        if self._astray_for.after(astray, seconds * 1000) or self.in_doubt():
            habits.spoil()

    def in_doubt(self) -> bool:
        return self.sensor_fault or self.mismatch or self.out_of_order or self.named != 0

    def overwhelmed(self) -> bool:
        """The last fill was about as fast as one pump can pump."""
        return self.fill >= OVERWHELMING

    def disturbed(self) -> bool:
        """The level's slope is no guide to the pumps' flow."""
        return self.in_doubt() or self.purging or self._motors.priming > 0

    def pump_down(self, why: str) -> bool:
        """Begins a cycle below the start level, if there is water to pump."""
        if self.call or not self.water:
            return False
        self._begin(1, why)
        return True

    def cancel(self, why: str) -> None:
        self.call = self._cycle = self._timed = self._run_on = 0
        self.why = why

    def reset(self) -> None:
        """A person has looked at the station: give inputs in doubt another chance."""
        self.backflow.reset()

    def pumps_have_failed(self) -> None:
        """None moves water, so no input was wrong to go on calling them."""

    def work_to_fall(self, backlog: int) -> int:
        """Before the high float must drop, if so much has arrived since it lifted."""
        pace = self.habits.pace()
        return SWING_MM * pace + min(backlog, self._headroom_mm * pace)

    def reading_mm(self) -> "int | None":
        return None

    def floats(self) -> "list[Float]":
        """Each level switch that is fitted."""
        return [self._low_float] if self._low_float else []

    def below_start(self) -> bool:
        """No input, believed or not, shows the water at the start level."""
        return not any(each.up and each.bit >= FLOAT_START for each in self.floats())

    def proving_float(self) -> bool:
        return False

    def _sense(self, contacts: int, loop_ua: int, dt: int) -> int:
        """Reads the inputs, says afresh what is in doubt, and returns the pumps wanted."""
        raise NotImplementedError

    def _begin(self, pumps: int, why: str) -> None:
        if pumps >= self._cycle:
            self._cycle = pumps
            self.why = why

    def _reach_stop_level(self) -> None:
        self._cycle = 0
        self._run_on = self._run_on_ms if self._motors.driven else 0
        self.why = "scum_run_on" if self._run_on else "stop_level"
        self.verdict = PUMPED_DOWN
        self._reckoning.fix(self._stop_mm)
        self.habits.reached_stop_level()

    def _pump_by_the_clock(self) -> int:
        call = self._clockwork.step(self._guarded, self._motors)
        if call:
            self.why = "by_the_clock"
            if self._guarded and not self._motors.driven:  # so it is reckoned above the high level
                self.urgent = True
        elif self.why == "by_the_clock":
            self.why = "timed_out"
        return call

    def _watch_low_float(self, low_float: Float, contacts: int, dt: int) -> None:
        low_float.step(contacts, dt)
        self.low = not low_float.up
        if low_float.chattering or (self.low and self.at_start):
            self.named |= FLOAT_LOW
