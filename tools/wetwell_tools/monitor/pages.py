"""Serves the page, with waitress. What it shows is in `web`."""

import logging
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from waitress import wasyncore
from waitress.server import create_server

from wetwell_station.errors import InputError
from wetwell_tools.monitor.web.app import HEADERS, create_app
from wetwell_tools.monitor.web.proxy import Front
from wetwell_tools.monitor.web.station import ALARMS_S, SPANS_H
from wetwell_tools.monitor.web.visit import Site
from wetwell_tools.secrets_file import Secrets

__all__ = ["ALARMS_S", "HEADERS", "SPANS_H", "PageServer"]

THREADS = 8
IDLE_S = 20
LARGEST_REQUEST = 64 * 1024
POLL_S = 0.2


class PageServer:
    def __init__(
        self,
        listen: str,
        path: Path,
        listening: Callable[[], object],
        secrets: Secrets | None = None,
    ) -> None:
        """Without `secrets` it has no public address, and gives no remote commands."""
        self.path, self.listening = path, listening
        listener = _bound(listen)
        self.server_address: tuple[str, int] = listener.getsockname()[:2]
        host, port = self.server_address
        self.url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        front = Front(host, port, secrets["monitor.url"] if secrets else "")
        self.private = front.private
        logging.getLogger("waitress.queue").disabled = True  # the terminal is for notices
        self._sockets: dict[int, Any] = {}
        self._stopping = threading.Event()
        self._serving = threading.Lock()
        self._server = create_server(
            create_app(Site(path, lambda: bool(listening()), front, secrets)),
            self._sockets,
            sockets=[listener],
            threads=THREADS,
            ident="wetwell",
            channel_timeout=IDLE_S,
            cleanup_interval=IDLE_S // 4,
            max_request_body_size=LARGEST_REQUEST,
            clear_untrusted_proxy_headers=False,  # `proxy` judges them
            log_socket_errors=False,
        )

    def serve_forever(self) -> None:
        # Waitress's own loop can be ended only by a signal to the main thread.
        with self._serving:
            while not self._stopping.is_set():
                wasyncore.loop(POLL_S, use_poll=True, map=self._sockets, count=1)

    def shutdown(self) -> None:
        """Returns once `serve_forever` has."""
        self._stopping.set()
        with self._serving:
            self._server.task_dispatcher.shutdown(timeout=1)

    def server_close(self) -> None:
        self.shutdown()
        wasyncore.close_all(self._sockets)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.server_close()


def _bound(listen: str) -> socket.socket:
    host, _, port = listen.rpartition(":")
    family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
    try:
        if not 0 <= int(port) <= 0xFFFF:
            raise ValueError
        return socket.create_server((host.strip("[]") or "127.0.0.1", int(port)), family=family)
    except (OSError, ValueError, TypeError) as error:
        why = (getattr(error, "strerror", None) or "not a port").partition(" (while")[0]
        raise InputError(f"--listen {listen}: {why}. Give a free PORT or HOST:PORT.") from None
