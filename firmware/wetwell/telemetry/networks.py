"""The two ways onto a network. Neither is woken until it is first needed."""

import network

from wetwell.telemetry.waiting import until

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.telemetry.waiting import Steps

JOIN_S = 30
SPI_HZ = 10000000

awake: "dict[str, Any]" = {}  # the interfaces that have been woken, which Modbus shares


def address() -> "str | None":
    """The board's own, on Ethernet for choice."""
    for name in sorted(awake):
        if awake[name].isconnected():
            return str(awake[name].ifconfig()[0])
    return None


class WiFi:
    def __init__(self, config: "dict[str, Any]") -> None:
        self._config = config
        self.interface: Any = None

    def wake(self) -> None:
        if self._config["country"]:
            network.country(self._config["country"])
        radio = network.WLAN(network.STA_IF)
        radio.active(True)
        self.interface = awake["wifi"] = radio

    def join(self) -> "Steps":
        radio = self.interface
        if not radio.isconnected():
            radio.disconnect()
            radio.connect(self._config["ssid"], self._config["wifi_password"])
            yield from until(radio.isconnected, JOIN_S, "the Wi-Fi network cannot be joined")

    def leave(self) -> None:
        """The next attempt joins afresh, as a radio can believe in a network that has gone."""
        self.interface.disconnect()


class Ethernet:
    """A W5500, through MicroPython's own driver, with its address from DHCP."""

    def __init__(self, pins: dict[str, int]) -> None:
        self._pins = pins
        self.interface: Any = awake.get("ethernet")

    def wake(self) -> None:
        """Telemetry and Modbus may both ask, and the chip is set up once."""
        if "ethernet" not in awake:
            awake["ethernet"] = self._start()
        self.interface = awake["ethernet"]

    def _start(self) -> "Any":
        from machine import SPI, Pin

        pin = {name: Pin(gpio) for name, gpio in self._pins.items()}
        lan = network.LAN(
            spi=SPI(1, baudrate=SPI_HZ, sck=pin["sck"], mosi=pin["mosi"], miso=pin["miso"]),
            cs=pin["cs"],
            int=pin["interrupt"],
            reset=pin["reset"],
            phy_type=network.PHY_W5500,
            phy_addr=0,
        )
        lan.active(True)
        return lan

    def join(self) -> "Steps":
        complaint = "Ethernet has no link, or the router gave it no address"
        yield from until(self.interface.isconnected, JOIN_S, complaint)

    def leave(self) -> None:
        """Its driver follows the cable by itself."""
