"""Where the maker's curve meets the main's, and what the pump and motor bear there."""

import math
from typing import NamedTuple

from wetwell_station.curve.points import PumpCurve
from wetwell_station.energy import KW_PER_M3_S_AND_M, water_kw
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.station import Station

USUAL_WATER_C = 20.0


class DutyPoint(NamedTuple):
    pumps: int
    level_mm: int
    flow_m3_min: float
    """Of each pump, like all that follows."""
    head_m: float
    efficiency_percent: float | None
    shaft_kw: float | None
    npsh_required_m: float | None
    npsh_available_m: float


def air_kpa(altitude_m: float) -> float:
    """The standard atmosphere."""
    return 101.325 * math.pow(1 - 2.25577e-5 * altitude_m, 5.25588)


def vapour_kpa(water_c: float) -> float:
    """Tetens' formula."""
    return 0.61078 * math.exp(17.27 * water_c / (water_c + 237.3))


def npsh_available_m(station: Station, curve: PumpCurve, level_mm: float, flow: float) -> float:
    water_c = USUAL_WATER_C if curve.water_c is None else curve.water_c
    pressure_m = (air_kpa(curve.altitude_m or 0) - vapour_kpa(water_c)) / KW_PER_M3_S_AND_M
    impeller_mm = station["well.intake_mm"] if curve.impeller_mm is None else curve.impeller_mm
    loss_m = (curve.suction_loss_m or 0) * (flow / station["pumps.flow_m3_min"]) ** 2
    return float(pressure_m - (impeller_mm - level_mm) / 1000 - loss_m)


def duty_points(station: Station) -> list[DutyPoint]:
    """For one to all pumps, at the stop and high levels. None without a curve and a main."""
    curve = station.curve
    if not curve or station["force_main.length_m"] is None:
        return []
    return [
        _duty_point(station, curve, station[key], pumps)
        for pumps in range(1, station.pump_count + 1)
        for key in ("levels.stop_mm", "levels.high_mm")
    ]


def _duty_point(station: Station, curve: PumpCurve, level_mm: int, pumps: int) -> DutyPoint:
    flow = Hydraulics(station).duty_flow(level_mm, pumps)
    head_m, shaft_kw = curve.head_at(flow), curve.shaft_kw_at(flow)
    percent = 100 * water_kw(flow, head_m) / shaft_kw if shaft_kw else None
    npsh = curve.npsh_required_at(flow), npsh_available_m(station, curve, level_mm, flow)
    return DutyPoint(pumps, level_mm, flow, head_m, percent, shaft_kw, *npsh)
