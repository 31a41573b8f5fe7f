"""Visits every reachable state of the real protection and sequencing code, with short timers.

`protection` shows that a pump's `faulted`, `mode` and latches follow its contacts. `sequencing`
then lets those take any value in any scan, and shows what the outputs can do.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

State = TypeVar("State", bound=Hashable)


class Violation(Exception):
    """Names the rule, and the state and inputs that break it."""


@dataclass(frozen=True)
class Coverage:
    states: int
    scans: int


def reachable(first: State, successors: Callable[[State], Iterable[State]]) -> set[State]:
    seen, waiting = {first}, [first]
    while waiting:
        found = set(successors(waiting.pop())) - seen
        seen |= found
        waiting += found
    return seen
