"""When each job at a station falls due, by date and by hours."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from wetwell_tools.monitor.messages import PumpNow
from wetwell_tools.monitor.upkeep.records import WHOLE_STATION, Record

SERVICE_H = 4000
MONTHS = {
    "inspection": 2,
    "service": 12,
    "overhaul": 5 * 12,
    "new-pump": 15 * 12,
    "new-panel": 15 * 12,
    "new-sensor": 10 * 12,
}
# Greater work on a pump includes the lesser.
ALSO_DONE_BY = {"service": ("overhaul", "new-pump"), "overhaul": ("new-pump",)}


@dataclass(frozen=True)
class Job:
    work: str
    pump: int
    last: date | None
    """None if nothing on record says when it was last done."""
    hours_left: float | None = None

    @property
    def due_on(self) -> date | None:
        return months_after(self.last, MONTHS[self.work]) if self.last else None

    def is_due(self, today: date) -> bool:
        """By date or by hours, whichever comes first."""
        by_date = self.due_on is not None and self.due_on <= today
        return by_date or (self.hours_left is not None and self.hours_left <= 0)


def jobs(records: list[Record], pumps: list[PumpNow], service_h: int) -> Iterator[Job]:
    def job(work: str, pump: int = WHOLE_STATION, hours_left: float | None = None) -> Job:
        last = max((record.day for record in _doing(records, work, pump)), default=None)
        return Job(work, pump, last, hours_left)

    yield job("inspection")
    for pump in pumps:
        yield job("service", pump.number, service_h - hours_since_service(records, pump))
        overhaul, renewal = job("overhaul", pump.number), job("new-pump", pump.number)
        if not _in_last_year(overhaul.due_on, renewal.due_on):
            yield overhaul
        yield renewal
    yield job("new-panel")
    yield job("new-sensor")


def hours_since_service(records: list[Record], pump: PumpNow) -> float:
    """A service whose hours are not known does not count, which errs on the early side."""
    done = sorted(_doing(records, "service", pump.number), key=lambda record: record.day)
    serviced_h = next((each.hours for each in reversed(done) if each.hours is not None), 0)
    meter_h = pump.run_s / 3600
    # A meter below its reading at the service has begun again, on a new board. But a reading that
    # was typed may have been rounded up.
    return meter_h if serviced_h > meter_h + 1 else max(meter_h - serviced_h, 0)


def months_after(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _doing(records: list[Record], work: str, pump: int) -> list[Record]:
    works = (work, *ALSO_DONE_BY.get(work, ()))
    return [
        record
        for record in records
        if (record.work in works and pump in (record.pump, WHOLE_STATION))
        or (record.work == "installed" and record.concerns(pump))
    ]


def _in_last_year(overhaul: date | None, renewal: date | None) -> bool:
    """A pump that is about to be replaced is not worth an overhaul."""
    return bool(overhaul and renewal and months_after(overhaul, 12) >= renewal)
