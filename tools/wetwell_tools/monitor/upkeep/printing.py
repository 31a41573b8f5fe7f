"""Upkeep in the terminal."""

from rich.table import Column, Table

from wetwell_station.language import tr
from wetwell_tools.monitor.upkeep.schedule import Job
from wetwell_tools.monitor.upkeep.summary import Upkeep, work_text
from wetwell_tools.terminal import console, print_json


def attention(stations: dict[str, Upkeep], news: str = "") -> None:
    lines = [f"{name}: {text}" for name, upkeep in stations.items() for text in upkeep.attention]
    if news:
        console().print(news)
    for line in lines:
        console().print(line, style="yellow", soft_wrap=True)
    if not lines:
        console().print(tr("Nothing on record is due."))
    if unseen := sum(not upkeep.inspection.last for upkeep in stations.values()):
        console().print(tr("Stations with no inspection on record: {count}", count=unseen))


def in_full(name: str, upkeep: Upkeep) -> None:
    jobs = _table(tr("Work"), tr("Pump"), tr("Last done"), tr("Due on"), tr("Hours to service"))
    for job in upkeep.planned:
        left = "" if job.hours_left is None else str(round(job.hours_left))
        dates = str(job.last or tr("no record")), str(job.due_on or "")
        jobs.add_row(work_text(job.work), str(job.pump or ""), *dates, left)
    console().print(jobs, "")
    if upkeep.records:
        console().print(_records(upkeep), "")
    attention({name: upkeep})


def as_json(stations: dict[str, Upkeep]) -> None:
    def job_json(job: Job, upkeep: Upkeep) -> dict[str, object]:
        last, due_on = (day and str(day) for day in (job.last, job.due_on))
        return vars(job) | {"last": last, "due_on": due_on, "due": job.is_due(upkeep.today)}

    listed = [
        {
            "name": name,
            "records": [vars(record) | {"day": str(record.day)} for record in upkeep.records],
            "jobs": [job_json(job, upkeep) for job in upkeep.jobs],
            "warnings": [vars(sign) for sign in upkeep.signs],
        }
        for name, upkeep in stations.items()
    ]
    print_json({"stations": listed})


def _records(upkeep: Upkeep) -> Table:
    table = _table(tr("No."), tr("Date"), tr("Work"), tr("Pump"), "MΩ", "V", "A", "h", tr("Note"))
    for record in upkeep.records:
        readings = record.insulation_mohm, record.voltage_v, record.current_a
        table.add_row(
            *(str(record.id), str(record.day), work_text(record.work), str(record.pump or "")),
            *("" if value is None else f"{value:g}" for value in readings),
            "" if record.hours is None else f"{record.hours:.0f}",
            f"{record.notes} ({record.who})".strip(),
        )
    return table


def _table(*headings: str) -> Table:
    return Table(*(Column(each, overflow="fold") for each in headings), box=None, pad_edge=False)
