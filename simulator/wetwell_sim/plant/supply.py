"""The motor supply, with its failures and dips."""

from collections.abc import Mapping

NEVER_MS = 1 << 62
DIP_MS = 300
RELAYS_PULL_IN_MS = 1000
"""Protection relays are fed from the mains, so their contacts open with it. After a failure they
close this much later; after a dip, at once."""


class Supply:
    def __init__(self) -> None:
        self.live = self.relays_powered = self.all_phases = True
        self.due_ms = NEVER_MS
        """When it next changes by itself."""
        self._failed = self._dipped = False
        self._relays_from_ms = 0
        self._dips_every_ms = self._dips_from_ms = 0

    def impose(self, conditions: Mapping[str, float], now_ms: int) -> None:
        failed = "mains.fail" in conditions or "power.cut" in conditions
        if self._failed and not failed:
            self._relays_from_ms = now_ms + RELAYS_PULL_IN_MS
        self._failed, self._dipped = failed, "mains.dip" in conditions
        self.all_phases = "mains.phase_loss" not in conditions
        every_ms = round(conditions.get("mains.dips", 0) * 10) * 100
        if every_ms != self._dips_every_ms:
            self._dips_every_ms, self._dips_from_ms = every_ms, now_ms

    def update(self, now_ms: int) -> None:
        pulling_in = now_ms < self._relays_from_ms
        self.due_ms = self._relays_from_ms if pulling_in else NEVER_MS
        dipped = self._dipped
        if self._dips_every_ms:
            into_ms = (now_ms - self._dips_from_ms) % self._dips_every_ms
            dipped |= into_ms < DIP_MS
            edge_ms = DIP_MS if into_ms < DIP_MS else self._dips_every_ms
            self.due_ms = min(self.due_ms, now_ms - into_ms + edge_ms)
        self.live = not (self._failed or dipped)
        self.relays_powered = self.live and not pulling_in
