"""The board under test, as the checks see it."""

import shlex
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from wetwell_sim.working import is_virtual
from wetwell_station.language import tr
from wetwell_station.station import Station, make_station
from wetwell_tools.commission.link import Link
from wetwell_tools.commission.signoff.dialogue import Problem, cut_short, say

T = TypeVar("T")

POLL_S = 0.05
WATER_WAITS = 15  # a well takes this many times longer to fill than a contact does to work


class Panel:
    def __init__(self, link: Link, wait_s: float) -> None:
        self.link = link
        self.wait_s = wait_s
        self.water_s = wait_s * WATER_WAITS
        self.virtual = is_virtual(link.port)
        self.station = self.station_now()
        self.signals: dict[str, dict[str, Any]] = {row["name"]: row for row in link.ask("io")}
        self.moved_instead: dict[str, str] = {}
        """The input that moved, by the one that was worked."""

    def station_now(self) -> Station:
        return make_station(self.link.ask("backup")["settings"], self.link.port)

    def status(self) -> dict[str, Any]:
        return dict(self.link.ask("status"))

    def running(self) -> list[int]:
        return [pump["number"] for pump in self.status()["pumps"] if pump["running"]]

    def inputs(self) -> dict[str, bool]:
        """Whether each one's meaning holds."""
        rows = self.link.ask("io")
        return {row["name"]: bool(row["value"]) for row in rows if row["kind"] == "input"}

    def label(self, name: str) -> str:
        """A signal with its terminal."""
        row = self.signals[name]
        place = row.get("terminal") or (row["gpio"] is not None and f"GPIO {row['gpio']}")
        return f"{name} ({place})" if place else name

    def hint(self, *lines: str) -> None:
        """What stands in for the technician's hands on a virtual board."""
        for line in lines if self.virtual else ():
            command = f"wetwell work {line} --port {shlex.quote(self.link.port)}"
            say("  " + tr("Practice: {command}", command=command))

    def hint_inflow(self, share: float) -> None:
        self.hint(f"inflow {self.station['pumps.flow_m3_min'] * share:.3g}")

    def hint_water(self) -> None:
        """Enough to run a pump in, and too little to call one."""
        stop_mm, start_mm = self.station["levels.stop_mm"], self.station["levels.start_mm"]
        self.hint("inflow 0", f"level {start_mm - (start_mm - stop_mm) // 4}")

    def polls(self, longest_s: float | None = None) -> Iterator[None]:
        """Until the time is up, or Enter is pressed."""
        deadline = time.monotonic() + (self.wait_s if longest_s is None else longest_s)
        yield
        while time.monotonic() < deadline and not cut_short():
            time.sleep(POLL_S)
            yield

    def expect(self, look: Callable[[], T], problem: str, longest_s: float | None = None) -> T:
        for _ in self.polls(longest_s):
            if seen := look():
                return seen
        raise Problem(problem)

    def events(self, longest_s: float) -> Iterator[tuple[str, int, Any]]:
        """From the board's log, so that none is missed: each one's name, pump and detail."""
        after = self.link.ask("log", 1)[-1][0]

        def follow(after: int) -> Iterator[tuple[str, int, Any]]:
            for _ in self.polls(longest_s):
                for number, *_, name, pump, detail in self.link.ask("log", 20, after):
                    after = number
                    yield name, pump, detail

        return follow(after)
