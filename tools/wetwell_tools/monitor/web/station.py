"""One station's page."""

from datetime import date

from flask import Blueprint, request

from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_tools.monitor import fleet, history
from wetwell_tools.monitor.database import one
from wetwell_tools.monitor.ledger import MISSED_STATUSES
from wetwell_tools.monitor.oncall import actions
from wetwell_tools.monitor.upkeep.summary import upkeep_of, work_text
from wetwell_tools.monitor.web import plots
from wetwell_tools.monitor.web.visit import refuse, visit

SPANS_H = {str(hours): hours for hours in (1, 6, 24, 168, 720, 8760)}
RUNS_S = 168 * 3600  # over longer, runs would merge into one bar
ALARMS_S = 365 * 86400

views = Blueprint("station", __name__)


def asked_for() -> fleet.Member:
    try:
        return fleet.member(visit().database, request.values.get("name", ""))
    except InputError:
        refuse(404, tr("There is no station of that name."))


@views.get("/station")
def page() -> str:
    here, station = visit(), asked_for()
    database, now, status = here.database, here.now, station.status
    # A station that has only just begun to report would be a speck on a day's chart.
    first = one(database, "SELECT min(utc) FROM samples WHERE station = ?", station.id)
    hours = SPANS_H.get(request.args.get("hours", "")) or (24 if now - first > 3600 else 1)
    span = plots.Span(now - hours * 3600, now)
    lines = history.lines(database, station.id, span.since, MISSED_STATUSES * station.status_s)
    # Every filling of the well rises towards overflow, and that is news only above the high level.
    is_high = here.is_current(station) and "high_water" in station.alarms
    return here.show(
        "station.html",
        station=station,
        map_url=_map_url(station.place),
        overflow_s=fleet.overflow_in_s(database, station.id, now) if is_high else None,
        standing=actions.standing(database, station.id),
        mute=actions.mutes(database, now).get(station.id),
        spark=plots.spark(status, history.sparks(database, [station.id], now)[station.id], now),
        hours=hours,
        spans=SPANS_H.values(),
        span=span,
        lines=[span.points(line, status.levels) for line in lines] if status else [],
        with_runs=hours * 3600 <= RUNS_S,
        runs=history.runs(database, station.id, max(span.since, now - RUNS_S)),
        alarms=history.alarms(database, station.id, now - ALARMS_S),
        upkeep=upkeep_of(database, station, date.fromtimestamp(now)),
        work_text=work_text,
    )


def _map_url(place: fleet.Place | None) -> str:
    if not place or place.latitude is None or place.longitude is None:
        return ""
    north, east = f"{place.latitude:.6f}", f"{place.longitude:.6f}"
    return f"https://www.openstreetmap.org/?mlat={north}&mlon={east}#map=18/{north}/{east}"
