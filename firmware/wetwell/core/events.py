"""What the core has to say, held until storage or the simulator takes it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CAPACITY = 64


class Events:
    """A ring of (name, pump, detail). Posting allocates nothing, as the words are constants."""

    def __init__(self) -> None:
        self._ring: list[Any] = [None] * (3 * CAPACITY)
        self._first = 0
        self.waiting = 0
        self.lost = 0

    def post(self, name: str, pump: int = 0, detail: "str | None" = None) -> None:
        if self.waiting == CAPACITY:
            self.lost = min(self.lost + 1, 1000000)
            return
        at = (self._first + self.waiting) % CAPACITY * 3
        self._ring[at] = name
        self._ring[at + 1] = pump
        self._ring[at + 2] = detail
        self.waiting += 1

    def take(self) -> "tuple[str, int, str | None]":
        at = self._first * 3
        self._first = (self._first + 1) % CAPACITY
        self.waiting -= 1
        return self._ring[at], self._ring[at + 1], self._ring[at + 2]
