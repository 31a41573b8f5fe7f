"""A made-up daily pattern of household sewage, sized to suit the station. Time 0 is midnight."""

from collections.abc import Iterator
from itertools import count, pairwise
from random import Random
from typing import NamedTuple

from wetwell_sim.inflow.profile import Inflow, Step
from wetwell_station.language import tr
from wetwell_station.sizing.rules import M3_PER_PERSON_DAY
from wetwell_station.station import Station

PEAK_SHARE = 0.45
"""The most that ever flows in, as a share of one pump's flow."""

# (one pump's m3/min, m3 a day). Grinder units are sized by homes, at about 1 m3 a day each;
# a manhole pump's mean inflow is about a tenth of its flow.
_DAILY_VOLUME = ((0.0, 0.0), (0.04, 1.0), (0.06, 3.5), (0.08, 6.0), (0.30, 43.2), (20.0, 2880.0))
_LARGEST_GRINDER_M3_MIN = 0.08

# Flow at each hour of the day, relative to the mean.
# fmt: off
_HOURLY = (
    0.60, 0.35, 0.25, 0.20, 0.20, 0.35, 0.95, 1.75, 1.90, 1.50, 1.15, 1.00,
    1.00, 0.95, 0.80, 0.75, 0.80, 1.00, 1.35, 1.65, 1.75, 1.60, 1.25, 0.90,
)
# fmt: on
_STEPS_AN_HOUR = 4


class _Use(NamedTuple):
    times_a_day: int
    litres: float
    litres_min: float
    from_hour: float
    to_hour: float


# One home's day, which adds up to 1 m3.
_USES = (
    _Use(1, 200, 30, 20.0, 23.0),  # bath
    _Use(2, 110, 20, 7.0, 10.0),  # washing machine
    _Use(2, 60, 10, 6.0, 8.0),  # morning showers
    _Use(2, 70, 10, 19.0, 22.5),  # evening showers
    _Use(1, 60, 8, 6.5, 8.5),  # breakfast
    _Use(1, 40, 8, 12.0, 13.5),  # lunch
    _Use(2, 50, 8, 17.5, 20.5),  # dinner
    _Use(7, 15, 15, 6.0, 23.5),  # toilet and basin
    _Use(1, 15, 15, 0.0, 6.0),  # the same, at night
)


def household(station: Station, seed: int) -> Inflow:
    pump_flow = station["pumps.flow_m3_min"]
    people = station["site.people"]
    daily_m3 = people * M3_PER_PERSON_DAY if people else _daily_m3(pump_flow)
    pattern = _bursts if pump_flow <= _LARGEST_GRINDER_M3_MIN else _smooth
    return Inflow(
        tr("household pattern, about {m3:,.1f} m3 a day", m3=daily_m3),
        lambda: pattern(daily_m3, PEAK_SHARE * pump_flow, Random(seed)),
    )


def _daily_m3(pump_flow: float) -> float:
    return next(
        low_m3 + (high_m3 - low_m3) * (pump_flow - low) / (high - low)
        for (low, low_m3), (high, high_m3) in pairwise(_DAILY_VOLUME)
        if pump_flow <= high
    )


def _bursts(daily_m3: float, peak: float, random: Random) -> Iterator[Step]:
    """A few homes: nothing flows between one use of water and the next."""
    homes = max(1, round(daily_m3))
    uses = [use for use in _USES for _ in range(use.times_a_day * homes)]
    now = 0.0
    for day in count():
        timed = [(24 * day + random.uniform(use.from_hour, use.to_hour), use) for use in uses]
        for hour, use in sorted(timed):
            # Uses that overlap wait their turn, which caps the flow and loses no water.
            if hour * 3600 > now:
                now = hour * 3600
                yield now, 0.0
            volume_m3 = use.litres / 1000 * daily_m3 / homes * random.uniform(0.7, 1.3)
            flow = min(use.litres_min / 1000, peak)
            now += 60 * volume_m3 / flow
            yield now, flow


def _smooth(daily_m3: float, peak: float, random: Random) -> Iterator[Step]:
    """Many homes: the sewer blends their uses into a curve."""
    for day in count():
        mean = daily_m3 / 1440 * random.uniform(0.92, 1.08)
        for step in range(24 * _STEPS_AN_HOUR):
            hour, part = divmod(step, _STEPS_AN_HOUR)
            rise = _HOURLY[(hour + 1) % 24] - _HOURLY[hour]
            flow = mean * (_HOURLY[hour] + rise * part / _STEPS_AN_HOUR)
            until = 86400 * day + 3600 * (step + 1) / _STEPS_AN_HOUR
            yield until, min(flow * random.uniform(0.85, 1.15), peak)
