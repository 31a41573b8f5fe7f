"""The list of stations, the most urgent first."""

import math

from flask import Blueprint, request

from wetwell_station.language import tr
from wetwell_tools.monitor import fleet, history, places
from wetwell_tools.monitor.oncall import actions
from wetwell_tools.monitor.web import plots
from wetwell_tools.monitor.web.visit import visit, whole_number

PER_PAGE = 50
LONGEST_SEARCH = 200

views = Blueprint("overview", __name__)


@views.get("/")
def overview() -> str:
    here = visit()
    database, now = here.database, here.now
    states = {"": tr("All states"), "trouble": tr("Need attention"), "silent": tr("Not reporting")}
    text, group, state = (request.args.get(key, "") for key in ("q", "group", "state"))
    text, state = text[:LONGEST_SEARCH], state if state in states else ""

    def find(page: int) -> tuple[list[fleet.Member], int]:
        # While the monitor is deaf every station is out of date, and so matches either state.
        wanted = state if here.hearing else ""
        return fleet.search(database, now, text, group, wanted, (page - 1) * PER_PAGE, PER_PAGE)

    page = max(1, whole_number(request.args.get("page"), 1))
    stations, found = find(page)
    pages = max(1, math.ceil(found / PER_PAGE))
    if page > pages:  # the list has shrunk under a page that refreshes itself
        page, stations = pages, find(pages)[0]
    count = places.in_service(database)
    sparks = history.sparks(database, [each.id for each in stations], now)
    return here.show(
        "fleet.html",
        stations=stations,
        count=count,
        troubled=fleet.search(database, now, "", "", "trouble", 0, 0)[1] if here.hearing else count,
        sparks={each.name: plots.spark(each.status, sparks[each.id], now) for each in stations},
        answered={each.name: _answered_by(each) for each in stations},
        mutes=actions.mutes(database, now),
        asked={"q": text, "group": group, "state": state},
        states=states,
        groups=fleet.groups(database),
        page=page,
        pages=pages,
    )


def _answered_by(station: fleet.Member) -> str:
    """Nobody, while anything there still waits."""
    names = {each.acknowledged_by or "" for each in actions.standing(visit().database, station.id)}
    return "" if "" in names else ", ".join(sorted(names))
