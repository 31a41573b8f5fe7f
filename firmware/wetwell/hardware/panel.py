"""The pins. A contact closes to ground against a pull-up, and an output is high when on."""

from machine import ADC, Pin

from wetwell.signals import CURRENT_NAMES, OUTPUT_NAMES, place

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.inputs import Inputs


class Loop:
    """A 4-20 mA loop, as the voltage across its shunt."""

    def __init__(self, adc: "Any", gpio: int) -> None:
        self._shunt_ohm: int = adc["shunt_ohm"]
        # Without a reference voltage, the port's own calibrated reading is the better one.
        self._full_scale_ua: int = adc.get("reference_mv", 0) * 1000 // self._shunt_ohm
        pin = Pin(gpio)
        self._adc = ADC(pin) if self._full_scale_ua else ADC(pin, atten=ADC.ATTN_11DB)

    def microamps(self) -> int:
        """The mean of four conversions, which smooths the RP2040's code spikes."""
        adc = self._adc
        if self._full_scale_ua:
            total = adc.read_u16() + adc.read_u16() + adc.read_u16() + adc.read_u16()
            return (total >> 4) * self._full_scale_ua >> 14
        total = adc.read_uv() + adc.read_uv() + adc.read_uv() + adc.read_uv()
        return total // (4 * self._shunt_ohm)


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
        adc, currents = board["adc"], board.get("currents")
        self._level = adc and Loop(adc, adc["gpio"])
        self._currents = tuple(
            (CURRENT_NAMES.index(name), Loop(currents, gpio))
            for name, gpio in (currents["pins"].items() if currents else ())
        )

    def read(self, inputs: "Inputs") -> None:
        contacts = inputs.contacts
        for group in range(len(contacts)):
            contacts[group] = 0
        for pin, group, bit in self._inputs:
            if not pin():
                contacts[group] |= bit
        inputs.loop_ua = self._level.microamps() if self._level else 0
        for index, loop in self._currents:
            inputs.currents_ua[index] = loop.microamps()

    def write(self, outputs: int) -> None:
        for pin, bit in self._outputs:
            pin(outputs & bit)
