"""Runs in MicroPython, as its `network`, `socket` and `select`: a broker that says yes at once."""

STA_IF = 0
POLLOUT, POLLERR, POLLHUP = 4, 8, 16
CONNECT, PUBLISH, SUBSCRIBE = 1, 3, 8
published = exchanges = moved = 0


class WLAN:
    def __init__(self, interface: int) -> None:
        pass

    def active(self, on: bool) -> None:
        pass

    def isconnected(self) -> bool:
        return True

    def ifconfig(self) -> tuple[str, ...]:
        return ("",) * 4


class poll:
    def register(self, watched: object, events: int) -> None:
        pass

    def poll(self, timeout_ms: int) -> list[tuple[None, int]]:
        return [(None, POLLOUT)]


class socket:
    def __init__(self) -> None:
        self._answer = b""

    def connect(self, _: object = None) -> None:
        pass

    setblocking = close = connect

    def write(self, packet: bytes) -> int:
        global published, exchanges, moved
        kind, at = packet[0] >> 4, 2 if packet[1] < 0x80 else 3
        if kind == PUBLISH:
            published += 1
            at += 2 + packet[at + 1]  # past the topic
            self._answer = b"\x40\x02" + packet[at : at + 2]
        elif kind == SUBSCRIBE:
            self._answer = b"\x90\x03" + packet[at : at + 2] + b"\0"
        else:
            self._answer = b"\x20\x02\0\0" if kind == CONNECT else b"\xd0\0"
        exchanges += 1
        moved += len(packet) + len(self._answer)
        return len(packet)

    def readinto(self, buffer: bytearray) -> "int | None":
        answer, self._answer = self._answer, b""
        if not answer:
            return None
        buffer[: len(answer)] = answer
        return len(answer)


def getaddrinfo(address: str, port: int) -> list[tuple[None]]:
    return [(None,)]
