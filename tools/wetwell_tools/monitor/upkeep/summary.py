"""One station's upkeep, as the command, the page and the reports all show it."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from wetwell_station.language import tr
from wetwell_tools.monitor.fleet import Member
from wetwell_tools.monitor.upkeep import records, schedule, trends
from wetwell_tools.monitor.upkeep.records import Record
from wetwell_tools.monitor.upkeep.schedule import SERVICE_H, Job


@dataclass(frozen=True)
class Upkeep:
    today: date
    records: list[Record]
    """Oldest first."""
    jobs: list[Job]

    @property
    def pumps(self) -> list[int]:
        """Those that have records."""
        return sorted({record.pump for record in self.records if record.pump})

    @property
    def due(self) -> list[Job]:
        return [job for job in self.jobs if job.is_due(self.today)]

    @property
    def planned(self) -> list[Job]:
        """The jobs of which something is known, and the inspection in any case."""
        return [
            job
            for job in self.jobs
            if job.last or job.hours_left is not None or job.work == "inspection"
        ]

    @property
    def inspection(self) -> Job:
        return next(job for job in self.jobs if job.work == "inspection")

    @property
    def signs(self) -> list[trends.Sign]:
        return [sign for pump in self.pumps for sign in trends.signs(self.records, pump)]

    @property
    def attention(self) -> list[str]:
        return [*map(sign_text, self.signs), *map(due_text, self.due)]

    def trend(self, pump: int, figure: str) -> trends.Trend | None:
        return trends.trend(self.records, pump, figure)


def upkeep_of(
    database: sqlite3.Connection, station: Member, today: date, service_h: int = SERVICE_H
) -> Upkeep:
    kept = records.of_station(database, station.id)
    done = kept + records.services(database, station.id)
    pumps = station.status.pumps if station.status else []
    return Upkeep(today, kept, list(schedule.jobs(done, pumps, service_h)))


def work_text(work: str) -> str:
    return {
        "inspection": tr("Inspection"),
        "service": tr("Service and oil change"),
        "overhaul": tr("Overhaul"),
        "new-pump": tr("New pump"),
        "new-panel": tr("New panel"),
        "new-sensor": tr("New level sensor"),
        "installed": tr("Installation"),
    }.get(work, work)


def due_text(job: Job) -> str:
    return _of_pump(job.pump, tr("{work} is due", work=work_text(job.work)))


def sign_text(sign: trends.Sign) -> str:
    now, was = sign.reading, sign.against
    if sign.kind == "insulation_low":
        text = tr("Insulation is {now:g} MΩ, below {least:g} MΩ", now=now, least=sign.against)
    elif sign.kind == "insulation_falling":
        text = tr("Insulation has fallen from {was:g} to {now:g} MΩ", was=was, now=now)
    else:
        text = tr("Current has risen from {was:g} to {now:g} A", was=was, now=now)
    return _of_pump(sign.pump, text)


def _of_pump(pump: int, text: str) -> str:
    return tr("Pump {number}: {event}", number=pump, event=text) if pump else text
