"""Stands in for the `socket` module. The sockets are the host's, so they listen only on its
loopback, whatever they are bound to, and only for a board in real time."""

import errno
import io
import socket as host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LOOPBACK = "127.0.0.1"
_CLOSE, _FILENO = 4, 10  # requests to a stream's `ioctl`

# The host's port for each of the board's that differs. With None, nothing may listen.
ports: "dict[int, int] | None" = None


def __getattr__(name: str) -> "Any":
    return getattr(host, name)


class socket(io.IOBase):
    """It wraps the host's, as `select` and `tls` cannot take a subclass of that."""

    def __init__(self, *kind: int) -> None:
        self._socket = host.socket(*kind)
        self._bound = False

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._socket, name)

    def ioctl(self, request: int, _argument: int) -> int:
        if request == _CLOSE:
            self._socket.close()
            return 0
        return self._socket.fileno() if request == _FILENO else -errno.EINVAL

    def bind(self, address: "Any") -> None:
        port = address[1] if isinstance(address, tuple) else address[2] << 8 | address[3]
        if ports is None:
            raise OSError(errno.EACCES, "only a board in real time may listen")
        self._socket.bind(host.getaddrinfo(LOOPBACK, ports.get(port, port))[0][-1])
        self._bound = True

    def listen(self, backlog: int = 2) -> None:
        if not self._bound:  # or the host would bind it, to every address
            self.bind((LOOPBACK, 0))
        self._socket.listen(backlog)
