"""Starting points for the switchgear's ratings, from the motor's current."""

from math import ceil, sqrt
from typing import NamedTuple

from wetwell_station.station import Station

SUPPLY_V = 200
"""Assumed where the station file gives no current."""
REDUCED_START_KW = 11
STANDBY_H = 4
_CONTROL_A = 6
_BREAKERS_A = (10, 15, 20, 30, 40, 50, 60, 75, 100, 125, 150, 175, 200, 250, 300, 400, 500, 600)
_CONTACTORS_A = (9, 12, 18, 25, 32, 40, 50, 65, 80, 95, 115, 150, 185, 225, 265, 330, 400, 500)


class Ratings(NamedTuple):
    motor_a: float
    cable_a: int
    contactor_a: int
    breaker_a: int
    main_a: int


def ratings_of(station: Station) -> Ratings:
    motor_a = station["pumps.rated_a"] or _full_load_a(station["pumps.motor_kw"])
    continuous_a = 1.25 * motor_a
    breaker_a = _next_size(2 * motor_a, _BREAKERS_A)  # so that it rides through a start
    # The last motor starts while all the others that the limit allows are running.
    main_a = breaker_a + (station.limit - 1) * motor_a + _CONTROL_A
    return Ratings(
        motor_a,
        ceil(continuous_a),
        _next_size(continuous_a, _CONTACTORS_A),
        breaker_a,
        _next_size(main_a, _BREAKERS_A),
    )


def supply_a(load_ma: int) -> int:
    """With half as much again, to charge the battery."""
    return max(2, ceil(1.5 * load_ma / 1000))


def battery_ah(load_ma: int) -> int:
    """An old battery holds four fifths of its rating."""
    return ceil(load_ma / 1000 * STANDBY_H / 0.8)


def _full_load_a(kw: float) -> float:
    efficiency_by_power_factor = 0.6 if kw < 1.5 else 0.7 if kw < 11 else 0.76
    return round(1000 * kw / (sqrt(3) * SUPPLY_V * efficiency_by_power_factor), 1)


def _next_size(amps: float, sizes: tuple[int, ...]) -> int:
    return next((size for size in sizes if size >= amps), 100 * ceil(amps / 100))
