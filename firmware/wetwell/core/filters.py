"""Ways of not believing an input at once.

The core has no clock. Every timer is a small integer that the elapsed milliseconds run down to
zero or up to a ceiling, so none can wrap or outgrow a machine word however long the uptime.
"""

SETTLE_MS = 2000
CHATTER_MS = 120000


class Delay:
    """An on-delay timer. It starts at the first sighting, so one late scan cannot run it out."""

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

    def take_over(self, old: "Delay") -> None:
        self._held = old._held


class Contacts:
    """Debounces all the panel's contacts together: a bit counts once three scans agree."""

    def __init__(self, initial: int) -> None:
        self.steady = self._last = self._before = initial

    def step(self, now: int) -> int:
        unsettled = (now ^ self._last) | (now ^ self._before)
        self._before = self._last
        self._last = now
        self.steady = self.steady & unsettled | now & ~unsettled
        return self.steady


class Float:
    """A level switch, which bobs on waves: it must hold still before it is believed."""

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
