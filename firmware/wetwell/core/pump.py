"""One pump: its switch, its protection, its contactor and its motor's timers."""

from wetwell import alarms, signals
from wetwell.alarms import LEAK, NO_START, NOT_IN_AUTO, PUMP_ALARMS, WELDED
from wetwell.core.filters import Contacts, Delay
from wetwell.core.state import Part
from wetwell.signals import FEEDBACK, LEAK_OK, PROTECTION, SWITCH_AUTO, SWITCH_HAND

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

INFERRED = alarms.of_class("inferred")
# (contact, the alarm that it latches by opening)
PROTECTORS = (
    (signals.THERMAL_OK, alarms.THERMAL),
    (signals.LEAK_OK, alarms.LEAK),
    (signals.OVERLOAD_OK, alarms.OVERLOAD),
    (signals.EARTH_LEAKAGE_OK, alarms.EARTH_LEAKAGE),
)


class Pump(Part):
    KEPT = {
        "latches": "latches",
        "off": "held_off",
        "isolated": "isolated",
        "starts": "starts",
        "run_s": "run_s",
    }
    # fmt: off
    CARRIED = (
        "contacts", "why", "closed", "stray", "_release", "_latching", "_hard_wired",
        "_manual_for", "rest", "min_off", "gap", "stagger", "retry", "hand",
    )
    # fmt: on

    def __init__(self, number: int, settings: "Settings", events: "Events") -> None:
        self.number = number
        self.bit = 1 << number - 1  # in a set of pumps
        self.run_output = signals.PUMP_RUN[number - 1]
        # Until they have settled, the contacts read as Off and tripped.
        self.contacts = Contacts(signals.fitted_pump_inputs(settings), signals.PUMP_AT_REST, 0)
        self._events = events
        self._has_feedback: bool = settings["inputs.feedback"]
        self.major = alarms.of_class("major")
        self._major_contacts = PROTECTION
        if settings["pumps.leak"] == "minor":
            self.major.remove(LEAK)
            self._major_contacts &= ~LEAK_OK
        self._interval_ms: int = settings["pumps.start_interval_s"] * 1000
        self._stagger_ms: int = settings["timing.stagger_s"] * 1000
        self._gap_ms: int = settings["timing.changeover_s"] * 1000
        self._min_off_ms: int = settings["timing.min_off_s"] * 1000
        self._retry_ms: int = settings["pumps.retry_h"] * 3600000
        self._tripped_for = Delay(LATCH_MS)
        self._disobeyed_for = Delay(settings["timing.feedback_s"] * 1000)
        self._manual_for = Delay(settings["timing.not_in_auto_min"] * 60000)

        self.faults: set[str] = set()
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
        self.surge = 0  # until another may stop
        self.retry = self._retry_ms  # until it is tried again, if suspect
        self.hand = 0  # of a Hand given by software
        self._release = 0

    def sense(self, contacts: int, live: int, settled: bool, high_water: bool, dt: int) -> None:
        """`live` is the mains; `settled` is true once it has been back long enough to blame."""
        bits = self.contacts.step(contacts)
        faults = self.faults
        self._count_down(dt)
        self._read_switch(bits, dt)
        self.tripped = ~bits & PROTECTION
        if self.tripped or self._latching:
            self._latch(settled, dt)
        if self._has_feedback:
            self._watch_contactor(bits & FEEDBACK != 0, settled, high_water, dt)
        open_contacts = (self._latching | self.tripped) & self._major_contacts
        self.faulted = open_contacts != 0 or not self.major.isdisjoint(faults)
        if self.faulted or self.mode == OFF:
            self.hand = 0
        self.turning = live != 0 and (self.closed or (self.on and NO_START not in faults))

    def _latch(self, settled: bool, dt: int) -> None:
        self._latching = self._latching | self.tripped if settled else 0
        for contact, alarm in PROTECTORS:
            if alarm in self.faults:
                self._latching &= ~contact
        if self._tripped_for.after(self._latching, dt):
            for contact, alarm in PROTECTORS:
                if self._latching & contact:
                    self.faults.add(alarm)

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
        if self.surge > 0:
            self.surge -= dt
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
        alarms.put(self.faults, NOT_IN_AUTO, self._manual_for.after(self.mode != AUTO, dt))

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
            self.faults.discard(NO_START)
        if self._disobeyed_for.after(settled and closed != self.on and not self._hard_wired, dt):
            if closed:
                self.faults.add(WELDED)
            else:
                self.suspect(NO_START)

    def _count_start(self) -> None:
        self.starts += 1
        if not self.on or NO_START in self.faults:  # the motor did not start when commanded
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
        self.surge = self._stagger_ms
        self._disobeyed_for.after(False, 0)
        self.why = why
        self._events.post("stop", self.number, why)

    def suspect(self, fault: str) -> None:
        """An inferred fault: prefer another pump, and try this one again later."""
        self.retry = self._retry_ms
        self.faults.add(fault)

    def busy(self) -> bool:
        """Its motor is running or about to, by our command or by the panel's own circuits."""
        return self.on or (self.closed and WELDED not in self.faults)

    def retry_due(self) -> bool:
        return self.retry <= 0 and not INFERRED.isdisjoint(self.faults)

    def rank(self) -> int:
        """0 for a pump that is trusted or due another try. A higher rank is a last resort."""
        if self.retry <= 0 or INFERRED.isdisjoint(self.faults):
            return 0
        return 2 if NO_START in self.faults else 1

    def reset(self) -> None:
        """Clears each latch whose cause has gone."""
        standing = {alarm for contact, alarm in PROTECTORS if self.tripped & contact}
        standing.add(NOT_IN_AUTO)
        if self.closed or self.isolated:
            standing.add(WELDED)
        self.faults &= standing

    @property
    def latches(self) -> int:
        """The faults as a board stores them: a bit for each place in PUMP_ALARMS."""
        return as_latches(self.faults)

    @latches.setter
    def latches(self, bits: int) -> None:
        self.faults = {alarm[0] for place, alarm in enumerate(PUMP_ALARMS) if bits >> place & 1}


def as_latches(faults: set[str]) -> int:
    bits = 0
    for place in range(len(PUMP_ALARMS) if faults else 0):
        name = PUMP_ALARMS[place][0]
        if name in faults and name != NOT_IN_AUTO:
            bits |= 1 << place
    return bits
