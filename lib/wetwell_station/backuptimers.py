"""The settings of the backup float relay's timers, for the simulator and the drawings alike."""

from typing import NamedTuple

from wetwell_station.station import Station

ON_DELAY_S = 60
"""Long enough for a live board to have started a pump, even after a power cut."""
NEXT_PUMP_S = 5
CHANGEOVER_S = 2
"""The on-delay in the Hand and backup branches of an interlocked panel."""


class BackupTimers(NamedTuple):
    on_delay_s: int
    run_s: int
    rest_s: int
    next_pump_s: int


def backup_timers(station: Station) -> BackupTimers:
    float_mm = station["levels.high_mm"]
    run_s = _moving_s(station, float_mm - station["well.intake_mm"])
    # The longest rest in which no inflow that one pump can match fills the well from the float.
    rest_s = max(ON_DELAY_S, _moving_s(station, station["well.overflow_mm"] - float_mm))
    return BackupTimers(ON_DELAY_S, run_s, rest_s, NEXT_PUMP_S)


def _moving_s(station: Station, depth_mm: int) -> int:
    """How long one pump's stated flow takes to move this depth of the well."""
    volume_m3 = depth_mm / 1000 * station.area_m2
    return max(1, round(float(60 * volume_m3 / station["pumps.flow_m3_min"])))
