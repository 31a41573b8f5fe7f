"""What follows from a station's settings, which `declared/settings.py` lists."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Settings = dict[str, Any]

# mode: (pumps, limit)
MODES = {
    "simplex": (1, 1),
    "parallel_alternate": (2, 2),
    "single_alternate": (2, 1),
    "emergency_parallel": (2, 2),
}


def is_analogue(settings: "Settings") -> bool:
    return settings["level_sensor.type"] in ("pressure", "bubbler")


def area_m2(settings: "Settings") -> float:
    diameter_m: float = settings["well.diameter_mm"] / 1000
    return 0.78539816 * diameter_m * diameter_m


def drawdown_ms_per_mm(settings: "Settings") -> int:
    """How long one pump takes to lower the level a millimetre with nothing flowing in."""
    flow: float = settings["pumps.flow_m3_min"]
    return round(60 * area_m2(settings) / flow)


def timed_run_mm(span_mm: int) -> int:
    """How much of the way from a float to the stop level is left once that float has dropped."""
    return span_mm - min(100, span_mm // 4)
