"""A web service on the loopback, which keeps what it is sent."""

import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer

from wetwell_tools.local_broker import HOST


@dataclass
class Webhook:
    address: str = ""
    posts: list[tuple[float, dict[str, str]]] = field(default_factory=list)
    """Each with its monotonic time."""
    gets: list[str] = field(default_factory=list)


@contextmanager
def webhook() -> Iterator[Webhook]:
    """It refuses the path /refused."""
    hook = Webhook()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            content = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            hook.posts.append((time.monotonic(), content))
            self._answer()

        def do_GET(self) -> None:
            hook.gets.append(self.path)
            self._answer()

        def _answer(self) -> None:
            self.send_response(403 if self.path == "/refused" else 200)
            self.end_headers()

        def log_message(self, *_: object) -> None:
            pass

    with HTTPServer((HOST, 0), Handler) as server:
        hook.address = f"{HOST}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield hook
        finally:
            server.shutdown()
