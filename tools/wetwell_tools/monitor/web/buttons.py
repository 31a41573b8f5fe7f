"""What an operator can do to a station. A button opens a short form, which does not refresh."""

import threading

from flask import Blueprint, Response, flash, request

from wetwell_station.errors import InputError
from wetwell_station.language import reason_text, tr
from wetwell_tools.monitor import audit, remote
from wetwell_tools.monitor.oncall import actions
from wetwell_tools.monitor.web.station import asked_for
from wetwell_tools.monitor.web.visit import go_to, link, refuse, visit, whole_number

MUTES_H = (1, 2, 4, 8, 24, 72, 168)
LONGEST_PUMP_DOWN_S = 600
PUMP_DOWNS_S = (30, 60, 120, 300, LONGEST_PUMP_DOWN_S)
# Each holds one of the server's threads while it waits for its station.
COMMANDS_AT_ONCE = 4

views = Blueprint("buttons", __name__)
_commanding = threading.BoundedSemaphore(COMMANDS_AT_ONCE)


@views.before_request
def operators_only() -> None:
    user = visit().user
    if not (user and user.operates):
        refuse(403, tr("Only an operator can do that."))


@views.errorhandler(InputError)
def not_done(error: InputError) -> Response:
    return _back("bad", str(error))


@views.get("/<any(acknowledge, mute, silence, 'pump-down'):job>")
def form(job: str) -> str:
    station = asked_for()
    standing = actions.standing(visit().database, station.id)
    return visit().show(
        "button.html",
        job=job,
        station=station,
        waiting=[each.subject for each in standing if not each.acknowledged_by],
        mutes_h=MUTES_H,
        pump_downs_s=PUMP_DOWNS_S,
        longest_note=actions.LONGEST_NOTE,
    )


@views.post("/acknowledge")
def acknowledge() -> Response:
    """Only what the form listed: an alarm that came since has not been seen."""
    here, station = visit(), asked_for()
    answered = sum(
        actions.acknowledge(here.database, station.id, subject, _who(), _note(), here.now)
        for subject in request.form.getlist("subject")
    )
    if not answered:
        return _back("bad", tr("Nothing that you chose was waiting to be acknowledged."))
    return _back("good", tr("Acknowledged."))


@views.post("/mute")
def mute() -> Response:
    here = visit()
    until = here.now + 3600 * whole_number(request.form.get("hours"), 0)
    actions.mute(here.database, asked_for().id, until, _who(), _note(), here.now)
    return _back("good", tr("Muted."))


@views.post("/unmute")
def unmute() -> Response:
    actions.unmute(visit().database, asked_for().id, _who(), visit().now)
    return _back("good", tr("Notices are on again."))


@views.post("/silence")
def silence() -> Response:
    return _command("silence")


@views.post("/pump-down")
def pump_down() -> Response:
    seconds = whole_number(request.form.get("seconds"), 0)
    if not 0 < seconds <= LONGEST_PUMP_DOWN_S:
        raise InputError(tr("A pump-down lasts 1 to {seconds} s.", seconds=LONGEST_PUMP_DOWN_S))
    return _command("pump_down", seconds=seconds)


def _command(command: str, **details: int) -> Response:
    """It is audited before it is sent, so that a crash cannot hide it."""
    here, station = visit(), asked_for()
    if not (secrets := here.site.secrets) or not here.is_current(station):
        raise InputError(tr("The station cannot be reached, so nothing was sent."))
    if not _commanding.acquire(blocking=False):
        raise InputError(tr("Other commands are under way. Try again in a moment."))
    try:
        asked = [f"{seconds} s" for seconds in details.values()]
        _record(command, station.name, ": ".join(filter(None, [*asked, _note()])))
        try:
            refusal = remote.command(secrets, station.name, {"command": command, **details})
        except InputError as error:
            kind, answer = "bad", str(error).removeprefix(f"{secrets.path}: ")
        else:
            kind, answer = ("bad", _refusal_text(refusal)) if refusal else ("good", tr("Accepted."))
    finally:
        _commanding.release()
    _record("answer", station.name, answer)
    return _back(kind, answer)


def _refusal_text(refusal: str) -> str:
    why = {
        "no_pump_available": tr("no pump is in Auto and free of faults"),
        "no_water": tr("there is too little water to pump"),
        "already_called": tr("the level is calling for a pump already"),
        "too_soon": tr("another command came a moment ago"),
        "stale_token": tr("another command came a moment ago"),
    }.get(refusal) or reason_text(refusal[:40])
    return tr("The station refused: {why}.", why=why)


def _record(action: str, station: str, detail: str) -> None:
    with visit().database as database:
        audit.record(database, visit().now, _who(), action, station, detail)


def _who() -> str:
    user = visit().user
    return user.name if user else ""


def _note() -> str:
    note = " ".join(request.form.get("note", "").split())
    return note[: actions.LONGEST_NOTE]


def _back(kind: str, news: str) -> Response:
    flash(news, kind)
    return go_to(link("station", name=request.values.get("name")))
