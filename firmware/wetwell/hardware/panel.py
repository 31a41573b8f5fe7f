"""The pins. A contact closes to ground against a pull-up, and an output is high when on."""

from machine import ADC, Pin

from wetwell.signals import OUTPUT_NAMES, place

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.inputs import Inputs


class Panel:
    def __init__(self, board: "dict[str, Any]") -> None:
        self._outputs = tuple(
            (Pin(gpio, Pin.OUT, value=0), 1 << OUTPUT_NAMES.index(name))
            for name, gpio in board["outputs"].items()
        )
        self._inputs = tuple(
            (Pin(gpio, Pin.IN, None if gpio in board["no_pull_up"] else Pin.PULL_UP),) + place(name)
            for name, gpio in board["inputs"].items()
        )
        self._adc = None
        adc = board["adc"]
        if adc:
            self._shunt_ohm: int = adc["shunt_ohm"]
            # Without a reference voltage, the port's own calibrated reading is the better one.
            self._full_scale_ua: int = adc.get("reference_mv", 0) * 1000 // self._shunt_ohm
            pin = Pin(adc["gpio"])
            self._adc = ADC(pin) if self._full_scale_ua else ADC(pin, atten=ADC.ATTN_11DB)

    def read(self, inputs: "Inputs") -> None:
        contacts = inputs.contacts
        for group in range(len(contacts)):
            contacts[group] = 0
        for pin, group, bit in self._inputs:
            if not pin():
                contacts[group] |= bit
        inputs.loop_ua = self._loop_ua()

    def _loop_ua(self) -> int:
        """The mean of four conversions, which smooths the RP2040's code spikes."""
        adc = self._adc
        if not adc:
            return 0
        if self._full_scale_ua:
            total = adc.read_u16() + adc.read_u16() + adc.read_u16() + adc.read_u16()
            return (total >> 4) * self._full_scale_ua >> 14
        total = adc.read_uv() + adc.read_uv() + adc.read_uv() + adc.read_uv()
        return total // (4 * self._shunt_ohm)

    def write(self, outputs: int) -> None:
        for pin, bit in self._outputs:
            pin(outputs & bit)
