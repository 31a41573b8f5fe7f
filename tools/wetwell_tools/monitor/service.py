"""The monitor put together: the collector here, and the page and the couriers in threads."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from wetwell_tools.monitor import database
from wetwell_tools.monitor.collector import Collector
from wetwell_tools.monitor.notifier import Courier, apprise_targets
from wetwell_tools.monitor.pages import PageServer
from wetwell_tools.secrets_file import Secrets


def serve(
    secrets: Secrets, path: Path, listen: str, say: Callable[[str], None], stopping: threading.Event
) -> None:
    def show(_title: str, body: str) -> bool:
        say(body)
        return True

    targets = apprise_targets(secrets)
    with database.opened(path, "rwc") as stored:
        collector = Collector(stored, secrets, say)
        with PageServer(listen, path, lambda: collector.listening_since) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            say(f"The page is at {server.url}")
            if not targets:
                say("No notify.urls are set, so notices appear only here.")
            Courier(path, "terminal", show, lambda: None, stopping, apart_s=1).start()
            for number, (url, send) in enumerate(targets.items(), 1):
                complain = partial(say, f"notify.urls number {number} failed. Trying again.")
                Courier(path, url, send, complain, stopping).start()
            try:
                collector.run(stopping)
            finally:
                stopping.set()
                server.shutdown()
