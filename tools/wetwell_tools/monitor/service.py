"""The monitor put together: the collector here, and the page and notices in threads."""

import threading
from collections.abc import Callable, Iterable
from pathlib import Path

from wetwell_tools.monitor import database, notifier, places
from wetwell_tools.monitor.collector import Collector
from wetwell_tools.monitor.pages import PageServer
from wetwell_tools.monitor.web import users
from wetwell_tools.secrets_file import Secrets

# Starts a thread of its own, once the database is there, and returns at once.
Job = Callable[[Secrets, Path, Callable[[str], None], threading.Event], object]


def serve(
    secrets: Secrets,
    path: Path,
    listen: str,
    say: Callable[[str], None],
    stopping: threading.Event,
    station_list: Path | None = None,
    jobs: Iterable[Job] = (),
) -> None:
    def hearing() -> bool:
        return collector.listening_since is not None

    with database.opened(path, "rwc") as stored:
        if station_list:
            say(f"The station list has {places.load(stored, station_list):,} stations.")
        collector = Collector(stored, secrets, say)
        with PageServer(listen, path, hearing, secrets) as server:
            try:
                page_url = secrets["monitor.url"] or server.url
                notifier.start(secrets, path, page_url, say, stopping, hearing)
                for start in jobs:
                    start(secrets, path, say, stopping)
                threading.Thread(target=server.serve_forever, daemon=True).start()
                say(f"The page is at {server.url}")
                if not users.exist(stored):
                    say("It is read-only and needs no login. `wetwell user add` changes that.")
                collector.run(stopping)
            finally:
                stopping.set()
