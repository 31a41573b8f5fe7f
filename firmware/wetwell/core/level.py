"""What the rest of the core needs to know about the water, whatever senses it."""

from wetwell.core.filters import Float
from wetwell.core.state import Part
from wetwell.settings import drawdown_ms_per_mm
from wetwell.signals import FLOAT_LOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

# Verdicts on whether the level answers the running pumps. Each lasts one scan.
FELL = "fell"
STALLED = "stalled"  # it has stopped falling: the pump, heavy inflow or the sensor
UNMOVED = "unmoved"  # the pump made no difference at all
HELD_UP = "held_up"  # a run switch outlasted a whole cycle, which both pumps may have shared


def several(pumps: int) -> bool:
    """Whether a set of pumps, as their bits, has more than one."""
    return pumps & pumps - 1 != 0


class Level(Part):
    def __init__(self, settings: "Settings") -> None:
        self.call = 0  # pumps wanted
        self.why = "no_call"  # the reason for the call, or for its end
        self.high = False
        self.unconfirmed = False  # high by the sensor, with the high float down
        self.low = False  # below the cut-out
        self.urgent = False  # high, and believed enough to override the start interval
        self.water = False  # known to be above the stop level
        self.overwhelmed = False  # the last fill was about as fast as one pump can pump
        self.verdict: str | None = None
        self.sensor_fault = self.mismatch = self.out_of_order = False
        self.named = 0  # the input bits of floats found at fault
        self.purging = False

        self._all: int = max(settings["pumps.limit"], 2)  # the call at high water
        self._pace = drawdown_ms_per_mm(settings)
        self._run_on_ms: int = settings["pumps.scum_run_on_s"] * 1000
        self._low_float = Float(FLOAT_LOW) if settings["level_sensor.low_float"] else None
        self._cycle = 0  # pumps wanted until the stop level
        self._run_on = 0
        self._at_start = False
        self._beats_cutout = False

    def step(self, contacts: int, loop_ua: int, turning: int, driven: int, dt: int) -> None:
        """`turning` has a bit for each motor believed to run; `driven` counts all that may be."""
        self.verdict = None
        if self._run_on > 0:
            self._run_on = self._run_on - dt if driven else 0
            if self._run_on <= 0:
                self.why = "timed_out"
        self.call = self._sense(contacts, loop_ua, turning, driven, dt)
        if self.call:
            self._run_on = 0
        elif self._run_on > 0:
            self.call = 1
        if self._low_float:
            self._watch_low_float(self._low_float, contacts, dt)
        if self.low and self.call and not self._beats_cutout:
            self.cancel("low_cutout")

    def in_doubt(self) -> bool:
        return self.sensor_fault or self.mismatch or self.out_of_order or self.named != 0

    def pump_down(self, why: str) -> bool:
        """Begins a cycle below the start level, if there is water to pump."""
        if self.call or not self.water:
            return False
        self._begin(1, why)
        return True

    def cancel(self, why: str) -> None:
        self.call = self._cycle = self._run_on = 0
        self.why = why

    def reset(self) -> None:
        """A person has looked at the station: give inputs in doubt another chance."""
        raise NotImplementedError

    def reading_mm(self) -> "int | None":
        return None

    def losing_faster(self) -> bool:
        return False

    def _sense(self, contacts: int, loop_ua: int, turning: int, driven: int, dt: int) -> int:
        """Reads the inputs, says afresh what is in doubt, and returns the pumps wanted."""
        raise NotImplementedError

    def _begin(self, pumps: int, why: str) -> None:
        if pumps >= self._cycle:
            self._cycle = pumps
            self.why = why

    def _reach_stop_level(self, driven: int) -> None:
        self._cycle = 0
        self._run_on = self._run_on_ms if driven else 0
        self.why = "scum_run_on" if self._run_on else "stop_level"

    def _watch_low_float(self, low_float: Float, contacts: int, dt: int) -> None:
        low_float.step(contacts, dt)
        self.low = not low_float.up
        if low_float.chattering or (self.low and self._at_start):
            self.named |= FLOAT_LOW
