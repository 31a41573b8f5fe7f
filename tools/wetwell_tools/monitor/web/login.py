"""The pages that log in and out."""

import re

from flask import Blueprint, Response, request, session

from wetwell_station.language import tr
from wetwell_tools.monitor.web import sessions
from wetwell_tools.monitor.web.proxy import client_address
from wetwell_tools.monitor.web.visit import go_to, link, visit

OWN_PAGE = r"[a-z-]+(\?[!-~]*)?"

views = Blueprint("login", __name__)


def way_back() -> str:
    """Where to go after the login. A button's form is not sent again, so that is its station."""
    if request.method == "POST":
        name = request.form.get("name")
        return link("station", name=name) if name else ""
    query = request.query_string.decode("latin-1")
    return request.path[1:] + (f"?{query}" if query else "")


@views.get("/login")
def form() -> Response:
    return go_to(_onward()) if visit().user or not visit().has_users else _form("", 200)


@views.post("/login")
def log_in() -> Response:
    here = visit()
    name, password = request.form.get("name", ""), request.form.get("password", "")
    try:
        token = sessions.log_in(here.database, name, password, client_address(request), here.now)
    except sessions.TooManyAttempts:
        minutes = sessions.ATTEMPTS_S // 60
        refusal = _form(tr("Too many attempts. Wait {minutes} minutes.", minutes=minutes), 429)
        refusal.headers["Retry-After"] = str(sessions.ATTEMPTS_S)
        return refusal
    if not token:
        return _form(tr("The name or the password is wrong."), 403)
    session.clear()
    session.permanent = True
    session["token"] = token
    return go_to(_onward())


@views.post("/logout")
def log_out() -> Response:
    here = visit()
    if here.user:
        sessions.log_out(here.database, session["token"], here.user.name, here.now)
    session.clear()
    return go_to("login")


def _form(error: str, code: int) -> Response:
    name = request.form.get("name", "")
    return Response(visit().show("login.html", error=error, name=name, onward=_onward()), code)


def _onward() -> str:
    asked = request.values.get("next", "")
    return asked if re.fullmatch(OWN_PAGE, asked) else "./"
