"""One pump: its switch, its protection, its contactor and its motor's timers."""

from wetwell import alarms, signals
from wetwell.alarms import INFERRED, LEAK, NO_START, NOT_IN_AUTO, PROTECTION, WELDED
from wetwell.core.filters import Delay
from wetwell.signals import FEEDBACK, SWITCH_AUTO, SWITCH_HAND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.settings import Settings

HAND = "hand"
OFF = "off"
AUTO = "auto"

# An open contact stops the motor at once. The latch waits, because a failing supply can open the
# contacts a moment before the mains input says why.
LATCH_MS = 500
RELEASE_MS = 1000  # for a contactor to open and its feedback to settle

# What a change of settings leaves as it was.
_CARRIED = (
    "faults held_off isolated starts run_s why closed stray rest min_off gap stagger retry hand"
)


class Pump:
    def __init__(self, number: int, settings: "Settings", events: "Events") -> None:
        self.number = number
        self.bit = 1 << number - 1
        self.alarm_shift = alarms.pump_shift(number)
        self._input_shift = signals.pump_shift(number)
        self._events = events
        self._has_feedback: bool = settings["inputs.feedback"]
        self._major = PROTECTION | WELDED
        if settings["pumps.leak"] == "minor":
            self._major &= ~LEAK
        self._interval_ms: int = settings["pumps.start_interval_s"] * 1000
        self._stagger_ms: int = settings["timing.stagger_s"] * 1000
        self._gap_ms: int = settings["timing.changeover_s"] * 1000
        self._min_off_ms: int = settings["timing.min_off_s"] * 1000
        self._retry_ms: int = settings["pumps.retry_h"] * 3600000
        self._tripped_for = Delay(LATCH_MS)
        self._disobeyed_for = Delay(settings["timing.feedback_s"] * 1000)
        self._manual_for = Delay(settings["timing.not_in_auto_min"] * 60000)

        # Kept through a power cut.
        self.faults = 0
        self.held_off = False  # an Off given by software
        self.isolated = False  # a technician has made the motor dead, whatever its contactor shows
        self.starts = 0
        self.run_s = 0

        self.switch = OFF  # the panel's switch
        self.mode = OFF  # the switch and software together
        self.tripped = 0  # protection contacts that are open now
        self.faulted = False  # has a major fault
        self.on = False  # commanded to run
        self.why = "no_call"  # the reason for the last start or stop
        self.closed = False  # the contactor is seen closed
        self.stray = False  # closed although not commanded
        self.turning = False  # the motor is believed to be running
        self._latching = 0
        self._hard_wired = False

        # Milliseconds left. What came before a boot is unknown, so each counts as just started.
        self.rest = self._interval_ms
        self.min_off = self._min_off_ms
        self.gap = self._gap_ms  # until its share of the supply is free again
        self.stagger = self._stagger_ms  # until another motor may start
        self.retry = self._retry_ms  # until it is tried again, if suspect
        self.hand = 0  # of a Hand given by software
        self._release = 0

    def sense(self, panel: int, live: int, settled: bool, high_water: bool, dt: int) -> None:
        """`live` is the mains; `settled` is true once it has been back long enough to blame."""
        bits = panel >> self._input_shift
        self._count_down(dt)
        self._read_switch(bits, dt)
        self.tripped = ~bits & PROTECTION
        self._latching = (self._latching | self.tripped) & ~self.faults if settled else 0
        if self._tripped_for.after(self._latching, dt):
            self.faults |= self._latching
        if self._has_feedback:
            self._watch_contactor(bits & FEEDBACK != 0, settled, high_water, dt)
        self.faulted = (self.faults | self._latching | self.tripped) & self._major != 0
        if self.faulted or self.mode == OFF:
            self.hand = 0
        self.turning = live != 0 and (self.closed or (self.on and not self.faults & NO_START))

    def _count_down(self, dt: int) -> None:
        if self.on or self.closed:
            self.gap = self._gap_ms
            self.min_off = self._min_off_ms
        else:
            if self.gap > 0:
                self.gap -= dt
            if self.min_off > 0:
                self.min_off -= dt
        if self.rest > 0:
            self.rest -= dt
        if self.stagger > 0:
            self.stagger -= dt
        if self.retry > 0:
            self.retry -= dt
        if self.hand > 0:
            self.hand -= dt

    def _read_switch(self, bits: int, dt: int) -> None:
        position = bits & (SWITCH_HAND | SWITCH_AUTO)
        self.switch = AUTO if position == SWITCH_AUTO else HAND if position == SWITCH_HAND else OFF
        if self.switch == OFF or self.held_off or self.isolated:
            self.mode = OFF
        else:
            self.mode = HAND if self.hand > 0 else self.switch
        if self._manual_for.after(self.mode != AUTO, dt):
            self.faults |= NOT_IN_AUTO
        else:
            self.faults &= ~NOT_IN_AUTO

    def _watch_contactor(self, closed: bool, settled: bool, high_water: bool, dt: int) -> None:
        closed = closed and not self.isolated
        if closed != self.closed:
            self.closed = closed
            self._disobeyed_for.after(False, 0)
            if closed:
                self._count_start()
        # The panel's own Hand circuit and backup float relay may close a contactor unasked.
        by_float = high_water and (self._hard_wired or not closed or not settled)
        self._hard_wired = not self.on and (self.switch == HAND or by_float)
        if not closed or self.on:
            self.stray = False
            self._release = RELEASE_MS if self.on else 0
        elif self._release > 0:
            self._release -= dt
        else:
            self.stray = True
        if self.on and closed:
            self.faults &= ~NO_START
        if self._disobeyed_for.after(settled and closed != self.on and not self._hard_wired, dt):
            if closed:
                self.faults |= WELDED
            else:
                self.suspect(NO_START)

    def _count_start(self) -> None:
        self.starts += 1
        if not self.on or self.faults & NO_START:  # the motor did not start when commanded
            self.rest = self._interval_ms
            self.stagger = self._stagger_ms

    def start(self, why: str) -> None:
        # The timers come first, so that a scan cut short never leaves a start uncounted.
        self.rest = self._interval_ms
        self.stagger = self._stagger_ms
        self.gap = self._gap_ms
        self._disobeyed_for.after(False, 0)
        if not self._has_feedback:
            self.starts += 1
        self.why = why
        self.stray = False
        self.on = True
        self._events.post("start", self.number, why)

    def stop(self, why: str) -> None:
        self.on = False
        self._disobeyed_for.after(False, 0)
        self.why = why
        self._events.post("stop", self.number, why)

    def suspect(self, fault: int) -> None:
        """An inferred fault: prefer the other pump, and try this one again later."""
        self.retry = self._retry_ms
        self.faults |= fault

    def take_over(self, old: "Pump") -> None:
        for name in _CARRIED.split():
            setattr(self, name, getattr(old, name))
        self._release, self._latching = old._release, old._latching
        self._hard_wired = old._hard_wired
        self._manual_for.take_over(old._manual_for)

    def retry_due(self) -> bool:
        return self.faults & INFERRED != 0 and self.retry <= 0

    def rank(self) -> int:
        """0 for a pump that is trusted or due another try. A higher rank is a last resort."""
        if not self.faults & INFERRED or self.retry <= 0:
            return 0
        return 2 if self.faults & NO_START else 1

    def reset(self) -> None:
        """Clears each latch whose cause has gone."""
        weld = WELDED if self.closed or self.isolated else 0
        self.faults &= self.tripped | weld | NOT_IN_AUTO
