"""Ways of not believing an input at once.

The core has no clock. Every timer is a small integer that the elapsed milliseconds run down to
zero or up to a ceiling, so none can wrap or outgrow a machine word however long the uptime.
"""

from wetwell.core.state import Part

SETTLE_MS = 2000
CHATTER_MS = 120000


def loop_is_sound(loop_ua: int) -> bool:
    """A working 4-20 mA transmitter saturates a little inside these bounds."""
    return 3600 <= loop_ua <= 21000


def mirrored(loop_ua: int) -> int:
    """A distance sensor's signal, as one that rises with the water would give it."""
    return 4000 + 20000 - loop_ua


class Delay(Part):
    """An on-delay timer. It starts at the first sighting, so one late scan cannot run it out."""

    CARRIED = ("_held",)

    def __init__(self, ms: int) -> None:
        self._ms = ms
        self._held = -1

    def after(self, condition: object, dt: int) -> bool:
        if not condition:
            self._held = -1
            return False
        if self._held < 0:
            self._held = 0
        elif self._held < self._ms:
            self._held += dt
        return self._held >= self._ms


class Contacts(Part):
    """A group of the panel's contacts. One counts as moved once three scans agree."""

    CARRIED = ("steady", "_last", "_before")

    def __init__(self, fitted: int, at_rest: int, initial: int) -> None:
        self._fitted = fitted
        self._assumed = at_rest & ~fitted
        self.steady = self._last = self._before = initial

    def step(self, now: int) -> int:
        now = now & self._fitted | self._assumed
        if now == self._last == self._before:
            self.steady = now
            return now
        unsettled = (now ^ self._last) | (now ^ self._before)
        self._before = self._last
        self._last = now
        self.steady = self.steady & unsettled | now & ~unsettled
        return self.steady

    def latest(self) -> int:
        """As the last scan read them, settled or not."""
        return self._last


class Float(Part):
    """A level switch, which bobs on waves: it must hold still before it is believed."""

    CARRIED: tuple[str, ...] = ("up", "heeded", "chattering", "_raw", "_settling", "_restless_ms")

    def __init__(self, bit: int) -> None:
        self.bit = bit
        self.up = False
        self.heeded = False  # `up`, as its reader last finished acting on it
        self.chattering = False
        self._raw = 0
        self._settling = 0
        self._restless_ms = 0

    def step(self, contacts: int, dt: int) -> bool:
        """True from a lift or a drop until it is heeded, so a scan cut short cannot lose one."""
        raw = contacts & self.bit
        if raw != self._raw:
            self._raw = raw
            self._settling = SETTLE_MS
        elif self._settling <= 0:
            self.up = raw != 0
            return self.up != self.heeded
        else:
            self._settling -= dt
        if self._settling > 0:
            self._restless_ms = min(self._restless_ms + dt, CHATTER_MS)
            self.chattering = self._restless_ms == CHATTER_MS
        else:
            self._restless_ms = 0
            self.chattering = False
            self.up = raw != 0
        return self.up != self.heeded
