"""Stands in for the `network` module. Any network is joined at once; sockets are the host's."""

STA_IF = 0
name_server = "127.0.0.1"


class WLAN:
    def __init__(self, interface: int) -> None:
        self._active = self._joined = False

    def active(self, on: bool) -> None:
        self._active = on

    def connect(self, ssid: str, password: str) -> None:
        self._joined = self._active

    def disconnect(self) -> None:
        self._joined = False

    def isconnected(self) -> bool:
        return self._joined

    def ifconfig(self) -> tuple[str, str, str, str]:
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", name_server


def country(code: str) -> None:
    """There are no channels to choose."""
