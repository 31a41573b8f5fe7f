"""A relay between a board and its broker that can cut a connection in the middle of a packet."""

import select
import socket
import threading
from contextlib import suppress
from typing import Self

from wetwell_tools.local_broker import HOST


class FaultyLink(threading.Thread):
    def __init__(self, broker_port: int) -> None:
        super().__init__(daemon=True)
        self.cuts: list[tuple[str, bytes]] = []
        """(direction, marker): halve the next packet going "up" or "down" that holds the marker."""
        self._broker_port = broker_port
        self._server = socket.create_server((HOST, 0))
        self.port = self._server.getsockname()[1]

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()

    def run(self) -> None:
        while self._server.fileno() >= 0:
            with (
                suppress(OSError),
                self._server.accept()[0] as board,
                socket.create_connection((HOST, self._broker_port)) as broker,
            ):
                self._relay(board, broker)

    def _relay(self, board: socket.socket, broker: socket.socket) -> None:
        while True:
            for source in select.select([board, broker], [], [])[0]:
                direction, target = ("up", broker) if source is board else ("down", board)
                if not (data := source.recv(65536)):
                    return
                if self.cuts and self.cuts[0][0] == direction and self.cuts[0][1] in data:
                    target.sendall(data[: len(data) // 2])
                    self.cuts.pop(0)
                    return
                target.sendall(data)
