"""Finds what is valid in a station file but unwise."""

from collections.abc import Iterator
from dataclasses import dataclass

from wetwell.settings import drawdown_ms_per_mm, is_analogue
from wetwell_sim.language import tr
from wetwell_sim.plant.hydraulics import Hydraulics
from wetwell_sim.station import Station


@dataclass(frozen=True)
class Finding:
    rule: str
    key: str
    message: str


def review(station: Station) -> list[Finding]:
    rules = (_backup_float, _timed_runs, _duty_point, _unused_lag_level)
    return [finding for rule in rules for finding in rule(station)]


def _backup_float(station: Station) -> Iterator[Finding]:
    if not station["level_sensor.high_float"]:
        part = tr("sensor") if is_analogue(station.settings) else tr("start float")
        message = tr("With no high float, a failed {part} means a spill. Fit one.", part=part)
        yield Finding("backup_float", "level_sensor.high_float", message)


def _timed_runs(station: Station) -> Iterator[Finding]:
    for key, level in (
        ("pumps.scum_run_on_s", "levels.stop_mm"),
        ("level_sensor.backup_run_s", "levels.high_mm"),
    ):
        depth_mm = station[level] - station["well.intake_mm"]
        most_s = depth_mm * drawdown_ms_per_mm(station.settings) // 1000
        if station[key] > most_s:
            message = tr(
                "The pump reaches its intake after {seconds} s. Shorten it.", seconds=most_s
            )
            yield Finding("runs_dry", key, message)


def _duty_point(station: Station) -> Iterator[Finding]:
    flow = Hydraulics(station).flow_each(station["levels.start_mm"], 1)
    if abs(flow / station["pumps.flow_m3_min"] - 1) > 0.15:
        message = tr(
            "Against this main the pump gives {flow:.3f} m3/min. Timed runs rely on this key, so "
            "check it, pumps.head_m and [force_main].",
            flow=flow,
        )
        yield Finding("duty_point", "pumps.flow_m3_min", message)


def _unused_lag_level(station: Station) -> Iterator[Finding]:
    if station.limit == 1 and station["levels.lag_start_mm"]:
        message = tr("This mode runs one pump at a time, so no second pump joins here.")
        yield Finding("unused_lag_level", "levels.lag_start_mm", message)
