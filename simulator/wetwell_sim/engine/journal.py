"""Collects what the controller says, and follows each alarm from raised to cleared."""

import sys

from wetwell_sim.result import Alarm, Event

RAISED_AGAIN_S = 15
"""An alarm that is back this soon after a boot never went away."""


class Journal:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.alarms: list[Alarm] = []
        self._standing: dict[str, Alarm] = {}
        self._before_boot: dict[str, Alarm] = {}
        self._boot_s = 0.0

    def booted(self, now_s: float) -> None:
        if now_s - self._boot_s > RAISED_AGAIN_S:
            self._before_boot = {}
        self._before_boot |= self._standing
        for alarm in self._standing.values():
            alarm.cleared_s = now_s
        self._standing = {}
        self._boot_s = now_s
        self.events.append(Event(now_s, "boot"))

    def add(self, now_s: float, name: str, pump: int, detail: str | None) -> None:
        self.events.append(
            Event(now_s, sys.intern(name), pump or None, detail and sys.intern(detail))
        )
        if name == "alarm" and detail:
            alarm = self._before_boot.pop(detail, None)
            if alarm is None or now_s - self._boot_s > RAISED_AGAIN_S:
                alarm = Alarm(detail, now_s)
                self.alarms.append(alarm)
            alarm.cleared_s = None
            self._standing[detail] = alarm
        elif name == "clear" and detail in self._standing:
            self._standing.pop(detail).cleared_s = now_s
