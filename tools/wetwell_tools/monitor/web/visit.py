"""What every view needs: the database, the time, who is asking, and the frame round a page."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NoReturn
from urllib.parse import urlencode

from flask import Response, abort, g, get_flashed_messages, request, session
from flask_wtf.csrf import generate_csrf

from wetwell_sim.report.pages import render
from wetwell_tools.monitor import database, health
from wetwell_tools.monitor.fleet import Member
from wetwell_tools.monitor.oncall.subjects import subject_text
from wetwell_tools.monitor.web import sessions, users
from wetwell_tools.monitor.web.plots import depth
from wetwell_tools.monitor.web.proxy import Front
from wetwell_tools.monitor.web.users import User
from wetwell_tools.secrets_file import Secrets


@dataclass(frozen=True)
class Site:
    path: Path
    hearing: Callable[[], bool]
    front: Front
    secrets: Secrets | None = None


class Visit(ExitStack):
    """One request."""

    def __init__(self, site: Site) -> None:
        super().__init__()
        self.site = site
        self.now = int(time.time())

    @cached_property
    def database(self) -> sqlite3.Connection:
        mode = "rw" if request.method == "POST" else "ro"
        return self.enter_context(database.opened(self.site.path, mode))

    @cached_property
    def has_users(self) -> bool:
        return users.exist(self.database)

    @cached_property
    def user(self) -> User | None:
        return sessions.user_of(self.database, session.get("token", ""), self.now)

    @cached_property
    def hearing(self) -> bool:
        return self.site.hearing()

    @cached_property
    def problems(self) -> list[str]:
        return health.problems(self.database, self.hearing, self.now)

    def is_current(self, station: Member) -> bool:
        """Whether its last status can be taken for what it is doing now."""
        return self.hearing and station.online and not station.stale(self.now)

    def show(self, template: str, /, **context: object) -> str:
        admitted = bool(self.user) or not self.has_users
        return render(
            f"{__package__}:{template}",
            now=self.now,
            user=self.user,
            admitted=admitted,
            problems=self.problems,
            news=get_flashed_messages(with_categories=True) if self.user else [],
            csrf_token=generate_csrf,
            is_current=self.is_current,
            depth=depth,
            link=link,
            subject_text=subject_text,
            when=when,
            **context,
        )


def visit() -> Visit:
    current: Visit = g.visit
    return current


def link(page: str = "./", /, **query: object) -> str:
    """Relative, and every page is in one folder, so it holds under any proxy's prefix."""
    given = {key: value for key, value in query.items() if value}
    return f"{page}?{urlencode(given)}" if given else page


def go_to(address: str) -> Response:
    return Response(status=303, headers={"Location": address})


def refuse(code: int, why: str) -> NoReturn:
    abort(Response(visit().show("refused.html", why=why), code))


def whole_number(text: str | None, default: int) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 10 else default


def when(utc: int) -> str:
    return f"{datetime.fromtimestamp(utc):%Y-%m-%d %H:%M:%S}"
