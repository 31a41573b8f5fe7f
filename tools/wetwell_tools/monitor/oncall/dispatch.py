"""One attempt to empty a target's outbox, which gets past a message that the service refuses."""

import sqlite3

from wetwell_tools.monitor import audit
from wetwell_tools.monitor.oncall.composer import Composer, opener
from wetwell_tools.monitor.oncall.outbox import Item, Outbox
from wetwell_tools.monitor.oncall.services import Service
from wetwell_tools.monitor.oncall.targets import Target

SUSPECT_AFTER = 2  # failures, before the message is doubted as well as the service


class Dispatch:
    def __init__(
        self, db: sqlite3.Connection, target: Target, service: Service, page_url: str, now: int
    ) -> None:
        self._db = db
        self._target = target
        self._service = service
        self._now = now
        self._outbox = Outbox(db, target)
        self._composer = Composer(db, service, page_url, now)

    def send_next(self) -> bool | None:
        """Whether it got through. None if nothing was waiting."""
        waiting = self._outbox.waiting(self._now)
        if self._service.keeps_incidents:
            waiting = self._without_idle_clears(waiting)
        elif not self._target.on_duty(self._now):
            waiting = [item for item in waiting if not item.over]  # good news can wait
        if not waiting:
            return None
        sent, items = self._send(waiting)
        if not sent and max(item.failures for item in items) >= SUSPECT_AFTER:
            sent = self._salvage(items)
        if sent:
            self._outbox.working()
        else:
            self._outbox.failed(items, self._now)
        return sent

    def _without_idle_clears(self, waiting: list[Item]) -> list[Item]:
        """An incident is closed only by the last of its stations, and after all that is new."""
        if alarms := [item for item in waiting if not item.over]:
            return alarms
        incidents: dict[int | None, list[Item]] = {}
        for item in waiting:
            incidents.setdefault(item.opened_by, []).append(item)
        for opened_by, clears in incidents.items():
            if opened_by and not self._outbox.still_open(clears):
                return clears
            self._settle(clears)
        return []

    def _send(self, waiting: list[Item]) -> tuple[bool, list[Item]]:
        message, items = self._composer.compose(waiting)
        if sent := self._service.send(message):
            self._settle(items)
        return sent, items

    def _salvage(self, items: list[Item]) -> bool:
        """Sends in parts what was refused whole. False if the service takes nothing at all."""
        if self._service.keeps_incidents or len(items) == 1:
            return self._last_resort(items)  # an incident cannot be told in parts
        # The first goes alone, so that an outage is known for one after a few requests.
        middle = (len(items) + 1) // 2
        for part in filter(None, (items[:1], items[1:middle], items[middle:])):
            if not (self._send(part)[0] or self._salvage(part)):
                return False
        return True

    def _last_resort(self, items: list[Item]) -> bool:
        first, send = items[0], self._service.send
        bare = self._composer.bare(items)
        if not send(bare):
            if not send(self._composer.stand_in(first)):
                return False
            if not send(bare):  # the service may have come back only just now
                detail = f"{self._target.label}: {first.subject}"
                audit.record(self._db, self._now, "monitor", "undeliverable", first.station, detail)
        self._settle(items)
        return True

    def _settle(self, items: list[Item]) -> None:
        self._outbox.settle(items, self._now, opener(items[0]))
