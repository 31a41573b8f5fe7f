"""The form in which an operator records an inspection."""

from datetime import date

from flask import Blueprint, Response, flash, request

from wetwell_station.language import tr
from wetwell_tools.monitor.upkeep import entry, records
from wetwell_tools.monitor.upkeep.summary import work_text
from wetwell_tools.monitor.web.buttons import operators_only
from wetwell_tools.monitor.web.station import asked_for
from wetwell_tools.monitor.web.visit import go_to, link, visit

views = Blueprint("upkeep", __name__)
views.before_request(operators_only)


@views.get("/inspect")
def form(wrong: entry.BadField | None = None) -> str:
    here, station = visit(), asked_for()
    return here.show(
        "inspect.html",
        station=station,
        typed=request.form,
        wrong=wrong,
        today=date.fromtimestamp(here.now),
        pumps=entry.pumps_of(station),
        works={work: work_text(work) for work in records.WORKS},
        longest_notes=entry.LONGEST_NOTES,
    )


@views.post("/inspect")
def record() -> Response:
    """A form that is refused comes back as it was typed."""
    here, station = visit(), asked_for()
    who = here.user.name if here.user else ""
    try:
        made = entry.read(request.form, station, who, date.fromtimestamp(here.now))
    except entry.BadField as wrong:
        return Response(form(wrong), 400)
    records.add(here.database, station, made, here.now)
    flash(tr("Recorded."), "good")
    return go_to(link("station", name=station.name))
