"""Whether the monitor can hear. A broker may grant a subscription and then deliver nothing.

Any message is proof. When none comes, the monitor sends itself one, on a topic that only the
subscription to the stations' statuses brings back.
"""

PROBE_LEVEL = "%monitor"  # in place of a station, none of which is spelt so in a topic
PROBE_S = 15
LOST_S = 45  # less than any station is given before it is called silent
DEAF_S = 120
HANG_UP_S = 5
HANG_UPS = 2
SPARED_S = 3600


class Hearing:
    """Of one subscription. Times are on a monotonic clock."""

    def __init__(self, now: float) -> None:
        self.echoed = False
        self.probed: float | None = None
        self._began = now
        self.heard: float | None = None

    def hear(self, now: float, echo: bool) -> None:
        self.heard = now
        self.echoed |= echo

    def holds(self, now: float, stations_quiet_s: float) -> bool:
        """A login that may not publish gets no echo, and has only the stations to go by.
        `stations_quiet_s` is the longest that they might all say nothing."""
        patience_s = LOST_S if self.echoed else stations_quiet_s
        return self.heard is not None and now - self.heard <= patience_s

    def in_doubt(self, now: float) -> bool:
        """The first probe has had time to come back."""
        return now - self._began > PROBE_S

    def deaf(self, now: float, stations_quiet_s: float) -> bool:
        unheard_s = now - (self._began if self.heard is None else self.heard)
        return unheard_s > DEAF_S and not self.holds(now, stations_quiet_s)


class Prober:
    """When to probe. Some brokers hang up on a login that publishes without leave."""

    def __init__(self) -> None:
        self._hang_ups = 0
        self._spared_until = -float("inf")

    def due(self, hearing: Hearing, now: float, listening: bool = False) -> bool:
        """Takes it that a probe which is due is sent."""
        if self._hang_ups >= HANG_UPS and (listening or now < self._spared_until):
            return False
        lately = (hearing.probed, hearing.heard) if hearing.probed is not None else ()
        if any(at is not None and now - at < PROBE_S for at in lately):
            return False
        hearing.probed = now
        return True

    def cut_off(self, hearing: Hearing, now: float) -> bool:
        """Whether a probe may be why the connection ended."""
        if hearing.echoed:
            self._hang_ups = 0
        if hearing.echoed or hearing.probed is None or now - hearing.probed > HANG_UP_S:
            return False
        self._hang_ups += 1
        self._spared_until = now + SPARED_S
        return True
