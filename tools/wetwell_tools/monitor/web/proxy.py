"""What a reverse proxy changes: the page's name, its path, and the address that a request is from.

Every link and redirect is relative, so the page never has to know its own address.
"""

import ipaddress
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Request

FORWARDED = (
    "Forwarded",
    "Via",
    "X-Forwarded-For",
    "X-Forwarded-Host",
    "X-Forwarded-Proto",
    "X-Real-IP",
)
HTTP_PORT = 80


@dataclass(frozen=True)
class Front:
    host: str
    port: int
    public_url: str = ""

    @property
    def private(self) -> bool:
        return _is_loopback(self.host)

    def answers_to(self, request: Request) -> bool:
        """Another site's script could reach a loopback page by pointing its own name here."""
        if not self.private:
            return True
        name, port = _name_and_port(request.headers.get("Host", ""))
        if name == "localhost" or _is_loopback(name):
            return True
        if self.public_url:
            return name == self._public_name
        # Such a script can add a proxy's headers, but its browser names the port that it called.
        return port != self.port and any(header in request.headers for header in FORWARDED)

    def is_https(self, request: Request) -> bool:
        name, port = _name_and_port(request.headers.get("Host", ""))
        by_public_name = name == self._public_name and port != self.port
        return (
            request.headers.get("X-Forwarded-Proto") == "https"
            or request.headers.get("Origin", "").startswith("https:")
            or (by_public_name and self.public_url.startswith("https:"))
        )

    @property
    def prefix(self) -> str:
        """As WSGI gives a path, and with no slash at the end."""
        return unquote(urlsplit(self.public_url).path.encode(), "latin-1").rstrip("/")

    def without_prefix(self, application: WSGIApplication) -> WSGIApplication:
        """Some proxies take the prefix off, and some leave it on."""

        def stripped(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
            if environ["PATH_INFO"].startswith(f"{self.prefix}/"):
                environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(self.prefix)
            return application(environ, start)

        return stripped

    @property
    def _public_name(self) -> str:
        return _name_and_port(urlsplit(self.public_url).netloc)[0]


def client_address(request: Request) -> str:
    """Only a proxy on this machine is believed, and only for the address that it added."""
    peer = request.remote_addr or ""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    try:
        return str(ipaddress.ip_address(forwarded))[:45] if _is_loopback(peer) else peer
    except ValueError:
        return peer


def _name_and_port(host: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{host}")
        return (parts.hostname or "").encode("idna").decode(), parts.port or HTTP_PORT
    except ValueError:
        return "?", 0


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False
