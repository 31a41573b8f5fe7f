"""Where things go in a gauge or a trend, in percent of its width and height."""

from dataclasses import dataclass

from wetwell_tools.monitor import history
from wetwell_tools.monitor.ledger import MISSED_STATUSES
from wetwell_tools.monitor.messages import Levels, Status

Line = list[tuple[int, int]]

# Thinning alone can leave the points of a small trend this far apart.
SPARK_GAP_S = 5 * history.SPARK_S // history.SPARK_POINTS


def depth(level_mm: int, levels: Levels) -> float:
    """Down from the overflow level."""
    return _percent(1 - level_mm / levels.overflow_mm)


@dataclass(frozen=True)
class Span:
    since: int
    until: int

    def across(self, utc: int) -> float:
        return _percent((utc - self.since) / (self.until - self.since))

    def points(self, line: Line, levels: Levels) -> str:
        """For a polyline. A lone point is given twice, which draws a dot."""
        drawn = line * 2 if len(line) == 1 else line
        return " ".join(f"{self.across(utc)},{depth(mm, levels)}" for utc, mm in drawn)


def spark(status: Status | None, samples: Line, now: int) -> list[str]:
    """No line is drawn across a time for which there is no level."""
    if not status:
        return []
    gap_s = max(MISSED_STATUSES * status.status_s, SPARK_GAP_S)
    lines: list[Line] = []
    for utc, level_mm in samples:
        if not lines or utc - lines[-1][-1][0] > gap_s:
            lines.append([])
        lines[-1].append((utc, level_mm))
    return [Span(now - history.SPARK_S, now).points(line, status.levels) for line in lines]


def _percent(fraction: float) -> float:
    return round(100 * min(max(fraction, 0), 1), 2)
