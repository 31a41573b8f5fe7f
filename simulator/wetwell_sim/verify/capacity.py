"""What the pumps that a fault leaves can move, within the limit and on their curve."""

from collections.abc import Mapping
from itertools import combinations

from wetwell_sim.plant.motor import JAMMED_FLOW
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.station import Station

Conditions = Mapping[str, float]
_MOVES_NOTHING = ("no_start", "blocked", "air_lock", "cut_out", "no_vacuum", "valve_jammed")


def must_not_run(station: Station, conditions: Conditions, number: int) -> bool:
    """It has a major fault, or is in Off."""
    kinds = ["thermal", "overload", "earth_leakage", "off", "not_permitted"]
    kinds += ["leak"] * (station["pumps.leak"] == "major")
    return any(f"pump{number}.{kind}" in conditions for kind in kinds)


def share_left(station: Station, conditions: Conditions, number: int) -> float:
    """Of the flow on its label."""
    dead = any(f"pump{number}.{kind}" in conditions for kind in _MOVES_NOTHING)
    stopped = must_not_run(station, conditions, number) and f"pump{number}.welded" not in conditions
    if dead or stopped or "valve.shut" in conditions:
        return 0.0
    sound = conditions.get(f"pump{number}.flow", 100) / 100
    if f"pump{number}.jam" in conditions:
        sound *= JAMMED_FLOW
    return sound * (1 - conditions.get(f"pump{number}.worn", 0) / 100)


def held_in(station: Station, conditions: Conditions) -> list[int]:
    """The pumps that take a place within the limit whatever Auto would like."""
    numbers = range(1, station.pump_count + 1)
    held = [number for number in numbers if f"pump{number}.welded" in conditions]
    for number in numbers:
        opens = must_not_run(station, conditions, number) or f"pump{number}.no_start" in conditions
        in_hand = f"pump{number}.hand" in conditions and not opens
        if in_hand and number not in held and len(held) < station.limit:
            held.append(number)
    return held


def capacity(
    station: Station, conditions: Conditions, level_mm: float, limit: int | None = None
) -> float:
    """In m3/min, with the best choice of pumps."""
    numbers, hydraulics = range(1, station.pump_count + 1), Hydraulics(station)
    shares = {number: share_left(station, conditions, number) for number in numbers}
    held = held_in(station, conditions)
    free = [number for number in numbers if number not in held and shares[number]]
    places = max(0, (limit or station.limit) - len(held))
    best = 0.0
    for chosen in combinations(free, min(places, len(free))):
        running = [number for number in (*held, *chosen) if shares[number]]
        moved = sum(shares[number] for number in running)
        moved *= hydraulics.flow_each(level_mm, len(running))
        leaks = (conditions.get(f"pump{n}.backflow", 0) for n in numbers if n not in running)
        best = max(best, moved - sum(leaks) / 100 * station["pumps.flow_m3_min"])
    return best


def inflow_at(share: float, station: Station, conditions: Conditions) -> float:
    """That share of what is left, or of the sound station where nothing is."""
    start_mm = station["levels.start_mm"]
    most = capacity(station, conditions, start_mm) or capacity(station, {}, start_mm)
    return rounded(share * most)


def rounded(flow: float) -> float:
    """So that the replay command gives the very same inflow."""
    return float(f"{flow:.4g}")
