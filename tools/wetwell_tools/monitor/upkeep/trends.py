"""A pump's readings over time, and their early warnings: falling insulation and rising current."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from statistics import median

from wetwell_tools.monitor.upkeep.records import Record

LEAST_MOHM = 1.0
# Above this, damp and temperature swing a sound motor's reading more than wear does.
SOUND_MOHM = 100.0
FALLEN_TO = 0.5
RISEN_TO = 1.1
COMPARED = 6  # a year of inspections
DRAWN = 24
WIDTH, HEIGHT = 100, 30


@dataclass(frozen=True)
class Trend:
    days: list[date]
    values: list[float]

    @property
    def points(self) -> str:
        """For a polyline: by date across, and from zero up."""
        span, top = (self.days[-1] - self.days[0]).days or 1, max(self.values) or 1
        return " ".join(
            f"{WIDTH * (day - self.days[0]).days / span:.1f},{HEIGHT * (1 - value / top):.1f}"
            for day, value in zip(self.days, self.values, strict=True)
        )


@dataclass(frozen=True)
class Sign:
    """An early warning: the latest reading, and the earlier one or the limit that it is held to."""

    kind: str
    pump: int
    reading: float
    against: float


def trend(records: list[Record], pump: int, figure: str) -> Trend | None:
    """Only of the pump that is there now."""
    days: list[date] = []
    values: list[float] = []
    for record in (each for each in records if each.pump == pump):
        if record.work == "new-pump":
            days, values = [], []
        if (value := getattr(record, figure)) is not None:
            days.append(record.day)
            values.append(value)
    return Trend(days[-DRAWN:], values[-DRAWN:]) if values else None


def signs(records: list[Record], pump: int) -> Iterator[Sign]:
    if insulation := _latest(records, pump, "insulation_mohm"):
        *earlier, now = insulation
        if now < LEAST_MOHM:
            yield Sign("insulation_low", pump, now, LEAST_MOHM)
        elif earlier and now < SOUND_MOHM and now <= FALLEN_TO * max(earlier):
            yield Sign("insulation_falling", pump, now, max(earlier))
    # A current of 0 was read with the pump at rest.
    if len(currents := [amps for amps in _latest(records, pump, "current_a") if amps]) > 1:
        usual, now = median(currents[:-1]), currents[-1]
        if round(now / usual, 6) >= RISEN_TO:
            yield Sign("current_rising", pump, now, usual)


def _latest(records: list[Record], pump: int, figure: str) -> list[float]:
    found = trend(records, pump, figure)
    return found.values[-COMPARED - 1 :] if found else []
