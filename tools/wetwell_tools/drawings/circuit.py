"""A circuit as symbols in series and in parallel, with nothing yet said of where they are drawn."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

Shape = Literal[
    "no", "nc", "breaker", "fuse", "heater", "coil", "timer", "lamp", "motor",
    "box", "resistor", "capacitor", "led", "terminal", "earth", "onward",
]  # fmt: skip


class Part(NamedTuple):
    name: str
    rating: str
    load_ma: int = 0
    """An allowance for what it draws at 24 V."""


@dataclass(frozen=True)
class Symbol:
    shape: Shape
    tag: str
    caption: str = ""
    part: Part | None = None
    """What to buy for it. A relay's is given with its coil, and not with each contact."""


@dataclass(frozen=True)
class Series:
    items: tuple["Circuit", ...]


@dataclass(frozen=True)
class Parallel:
    items: tuple["Circuit", ...]
    rejoins: bool = True


Circuit = Symbol | Series | Parallel


@dataclass(frozen=True)
class Ladder:
    title: str
    left: str
    right: str | None
    """The rails' names. With no right rail, each rung ends at its last symbol."""
    rungs: list[Circuit]
    note: str = ""


def series(*items: Circuit) -> Series:
    return Series(items)


def parallel(*items: Circuit) -> Parallel:
    return Parallel(items)


def contact(tag: str, caption: str = "", *, closed: bool = False) -> Symbol:
    return Symbol("nc" if closed else "no", tag, caption)


def symbols(*circuits: Circuit) -> Iterator[Symbol]:
    for circuit in circuits:
        if isinstance(circuit, Symbol):
            yield circuit
        else:
            yield from symbols(*circuit.items)
