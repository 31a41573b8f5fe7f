"""From a radio that is off to an open stream: Wi-Fi, the clock, the broker's address and TLS."""

import network

from wetwell.hardware import clock
from wetwell.telemetry import lookup
from wetwell.telemetry.waiting import Countdown, Down, until

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.station import Station
    from wetwell.telemetry.stream import Stream
    from wetwell.telemetry.waiting import Steps

JOIN_S = 30
SYNC_S = 86400
SYNC_RETRY_S = 600
PUMPING_S = 120


class Uplink:
    def __init__(self, station: "Station", config: "dict[str, Any]") -> None:
        self._station = station
        self._config = config
        self._next_sync = Countdown(0)
        if config["country"]:
            network.country(config["country"])
        self._radio = network.WLAN(network.STA_IF)
        self._radio.active(True)

    def open(self, stream: "Stream") -> "Steps":
        config = self._config
        yield from self._join()
        if self.sync_due() or (config["time_server"] and not clock.now()):
            yield from self.sync_clock()
        if config["authority"] and not clock.now():
            raise Down("the clock is not set, so the certificate cannot be checked")
        address = config["address"] or (yield from self._address_of(config["host"]))
        if config["authority"]:
            # The arithmetic of a handshake cannot be interrupted, even by the scan.
            scan = self._station.scan
            yield from until(lambda: not scan.controller.commanded(), PUMPING_S, None)
        yield from stream.connect(address, config["port"])
        if config["authority"]:
            stream.secure(config["host"], config["authority"])

    def leave(self) -> None:
        """The next attempt joins afresh, as a radio can believe in a network that has gone."""
        self._radio.disconnect()

    def sync_due(self) -> bool:
        return bool(self._config["time_server"]) and self._next_sync.over()

    def sync_clock(self) -> "Steps":
        """Alarms go out whether or not this works."""
        self._next_sync = Countdown(SYNC_RETRY_S)
        try:
            address = yield from self._address_of(self._config["time_server"])
            clock.set_to((yield from lookup.unix_time(address)))
            self._next_sync = Countdown(SYNC_S)
        except (Down, OSError, ValueError, IndexError):
            pass

    def _join(self) -> "Steps":
        if not self._radio.isconnected():
            self._radio.disconnect()
            self._radio.connect(self._config["ssid"], self._config["wifi_password"])
            yield from until(self._radio.isconnected, JOIN_S, "the Wi-Fi network cannot be joined")

    def _address_of(self, host: str) -> "Steps":
        return lookup.address_of(host, self._radio.ifconfig()[3])
