"""The application put together, and the checks that every request passes."""

import sqlite3
from functools import cache
from importlib.resources import files
from urllib.parse import quote

from flask import Flask, Response, g, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf.csrf import CSRFError, CSRFProtect

from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_tools.monitor import database
from wetwell_tools.monitor.web import buttons, login, overview, sessions, station, trail, upkeep
from wetwell_tools.monitor.web.visit import Site, Visit, go_to, link, refuse, visit

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src data:; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
WITHOUT_DATA = ("health", "style")
MISDIRECTED = "This monitor does not answer to that name. Behind a proxy, set monitor.url.\n"


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return visit().site.front.is_https(request)


def create_app(site: Site) -> Flask:
    app = Flask(__name__, static_folder=None)
    with database.opened(site.path, "rw") as stored:
        app.config.update(
            SECRET_KEY=sessions.cookie_key(stored),
            # Browsers share cookies between ports, and so between two monitors on one machine.
            SESSION_COOKIE_NAME=stored.execute("SELECT client_id FROM monitor").fetchone()[0],
            SESSION_COOKIE_SAMESITE="Lax",  # a link in a notice opens the page logged in
            SESSION_REFRESH_EACH_REQUEST=False,
            PERMANENT_SESSION_LIFETIME=sessions.SESSION_S,
            WTF_CSRF_TIME_LIMIT=None,  # a tab may have been open all night
        )
    app.session_interface = _Cookies()
    app.wsgi_app = site.front.without_prefix(app.wsgi_app)  # type: ignore[method-assign, assignment]

    @app.before_request
    def begin() -> Response | None:
        g.visit = Visit(site)
        return None if request.endpoint in WITHOUT_DATA else _turn_away()

    CSRFProtect(app)
    app.after_request(_with_headers)
    app.teardown_request(lambda _error: visit().close() if "visit" in g else None)
    app.register_error_handler(CSRFError, _form_is_old)
    for failure in (InputError, sqlite3.Error):
        app.register_error_handler(failure, _no_database)
    app.add_url_rule("/health", "health", _health)
    app.add_url_rule("/page.css", "style", lambda: Response(_style(), mimetype="text/css"))
    for part in (overview, station, trail, login, buttons, upkeep):
        app.register_blueprint(part.views)
    return app


def _turn_away() -> Response | None:
    here = visit()
    if not here.site.front.answers_to(request):
        return _plain(MISDIRECTED, 421)
    if request.endpoint is None:
        if request.environ["PATH_INFO"] == here.site.front.prefix:
            return go_to(f"./{quote(request.path.rpartition('/')[2])}/")
        return None
    if not here.has_users:
        if request.method == "POST":
            refuse(403, tr("The page is read-only until it has users. See wetwell user."))
    elif not here.user and request.blueprint != "login":
        return go_to(link("login", next=login.way_back()))
    return None


def _health() -> Response:
    return _plain("not ok\n", 503) if visit().problems else _plain("ok\n", 200)


def _form_is_old(_error: Exception) -> Response:
    why = tr("That form is out of date, and nothing was done. Open it again.")
    return Response(visit().show("refused.html", why=why), 400)


def _no_database(_error: Exception) -> Response:
    return _plain(tr("The monitor cannot use its database. Check the file and its disk."), 503)


def _with_headers(response: Response) -> Response:
    response.headers.update(HEADERS)
    return response


def _plain(text: str, code: int) -> Response:
    return Response(text, code, mimetype="text/plain")


@cache
def _style() -> str:
    sheets = (("wetwell_sim.report", "base.css"), (__package__, "page.css"))
    return "".join((files(home) / "templates" / name).read_text("utf-8") for home, name in sheets)
