"""The verdicts gathered by fault, for the terminal, the page and JSON alike."""

import shlex
from dataclasses import asdict, dataclass
from typing import Any

from wetwell_sim.verify.judge import Verdict
from wetwell_station.station import Station


@dataclass(frozen=True)
class FaultRow:
    fault: str
    verdicts: list[Verdict]

    @property
    def failed(self) -> int:
        return sum(bool(verdict.failures) for verdict in self.verdicts)

    @property
    def alarms(self) -> list[str]:
        return list(dict.fromkeys(name for verdict in self.verdicts for name in verdict.alarms))

    @property
    def max_level_mm(self) -> int:
        return max(verdict.max_level_mm for verdict in self.verdicts)

    @property
    def longest_dry_s(self) -> int:
        return max(verdict.longest_dry_s for verdict in self.verdicts)

    @property
    def overflow_after_s(self) -> dict[float, int]:
        """By inflow: the least time that there is to get to the site."""
        soonest: dict[float, int] = {}
        for verdict in self.verdicts:
            if (seconds := verdict.overflow_after_s) is not None:
                flow = verdict.case.flow
                soonest[flow] = min(seconds, soonest.get(flow, seconds))
        return soonest


@dataclass(frozen=True)
class Summary:
    station: Station
    verdicts: list[Verdict]

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.failures]

    @property
    def flows(self) -> list[float]:
        return sorted({verdict.case.flow for verdict in self.verdicts})

    @property
    def rows(self) -> list[FaultRow]:
        by_fault: dict[str, list[Verdict]] = {}
        for verdict in self.verdicts:
            by_fault.setdefault(verdict.case.fault, []).append(verdict)
        return [FaultRow(*each) for each in by_fault.items()]

    def replay(self, verdict: Verdict) -> str:
        return shlex.join(["wetwell", "simulate", self.station.source, *verdict.case.arguments()])

    def as_json(self) -> dict[str, Any]:
        cases = []
        for verdict in self.verdicts:
            found = asdict(verdict)
            outcome = {"passed": not verdict.failures, "replay": self.replay(verdict)}
            del found["case"]["healthy_peak_mm"]
            cases.append(found.pop("case") | found | outcome)
        passed = not self.failures
        return {"format": 1, "station": self.station.name, "passed": passed, "cases": cases}
