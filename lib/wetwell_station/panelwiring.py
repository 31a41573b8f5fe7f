"""The parts of a station file that say how a panel is wired: `[pins]` and `[contacts]`."""

from typing import Any

from wetwell.signals import (
    CURRENT_NAMES,
    INPUT_NAMES,
    LEVEL,
    OUTPUT_NAMES,
    PROTECTION,
    PUMP_INPUTS,
    place,
)
from wetwell_station.errors import InputError, suggest

SIGNALS = (LEVEL[0], *CURRENT_NAMES, *INPUT_NAMES, *OUTPUT_NAMES)
NORMALLY_OPEN, NORMALLY_CLOSED = "no", "nc"
SPANS_V = {"0-5V": (0.0, 5.0), "0-10V": (0.0, 10.0), "1-5V": (1.0, 5.0), "0.5-4.5V": (0.5, 4.5)}
"""Of each `level_sensor.signal` that is a voltage."""
_OF_EVERY_PUMP = tuple(name for name, _ in PUMP_INPUTS)


def check_pins(pins: dict[str, Any], source: str) -> None:
    for name, pin in pins.items():
        if name not in SIGNALS:
            raise InputError(f"{source}: unknown key pins.{name}. {suggest(name, SIGNALS)}")
        if type(pin) not in (int, str):
            raise InputError(
                f"{source}: pins.{name}: must be a GPIO number, or a terminal's name in quotes, "
                f"not {pin!r}"
            )


def check_contacts(contacts: dict[str, Any], source: str) -> None:
    known = (*INPUT_NAMES, *_OF_EVERY_PUMP)
    for name, kind in contacts.items():
        if name not in known:
            raise InputError(f"{source}: unknown key contacts.{name}. {suggest(name, known)}")
        if not isinstance(kind, str) or kind.lower() not in (NORMALLY_OPEN, NORMALLY_CLOSED):
            raise InputError(
                f'{source}: contacts.{name}: must be "no" for normally open or "nc" for normally '
                f"closed, not {kind!r}"
            )


def usual_contact(signal: str) -> str:
    """Protection contacts open on a fault. Every other closes when it is worked."""
    group, bit = place(signal)
    return NORMALLY_CLOSED if group and bit & PROTECTION else NORMALLY_OPEN


def contact_of(signal: str, contacts: dict[str, str]) -> str:
    """A name such as `thermal` stands for every pump's."""
    shared = contacts.get(signal.partition("_")[2]) if place(signal)[0] else None
    return (contacts.get(signal) or shared or usual_contact(signal)).lower()
