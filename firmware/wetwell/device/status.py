"""The station at this moment, as plain data for the console and telemetry."""

from wetwell import signals
from wetwell.alarms import SENSOR_FAULT, names
from wetwell.core.pump import HAND, OFF
from wetwell.device import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.controller import Controller
    from wetwell.core.pump import Pump
    from wetwell.device.app import App


def of(app: "App") -> "dict[str, Any]":
    scan, controller, board = app.scan, app.scan.controller, app.board
    given = app.config.given
    return {
        "format": 1,
        "station": given["name"],
        "mode": given["mode"],
        "build": board["build"],
        "uptime_s": app.log.uptime_s,
        "utc": clock.now(),
        "limit": controller.demand.limit,
        "level_mm": controller.level.reading_mm(),
        "loop_ua": scan.loop_ua if board["adc"] else None,
        "floats": {
            name[6:]: scan.contacts & bit != 0
            for name, bit in signals.named(signals.INPUT_NAMES, signals.MAINS - 1)
            if name in board["inputs"]
        },
        "pumps": [of_pump(controller, pump.number) for pump in controller.pumps],
        "alarms": names(controller.annunciator.active),
        "bench": controller.bench.left > 0,
        "settings_pending": app.successor is not None,
        "longest_scan_gap_ms": scan.longest_gap_ms,
        "telemetry": app.telemetry.state if app.telemetry else None,
    }


def of_pump(controller: "Controller", number: int) -> "dict[str, Any]":
    pump = controller.pumps[number - 1]
    why = pump.why if pump.on else _why_not(controller, pump)
    left_ms = pump.rest if why == "resting" else pump.hand
    return {
        "number": number,
        "running": pump.turning,
        "mode": pump.mode,
        "why": why,
        "left_s": (max(left_ms, 0) + 999) // 1000,
        "starts": pump.starts,
        "run_s": pump.run_s,
        "flow_m3_min": _flow_m3_min(controller, pump),
    }


def _flow_m3_min(controller: "Controller", pump: "Pump") -> "float | None":
    meter = controller.meter
    flow = meter.gauges[pump.bit].flow if meter else None
    return round(flow * meter.unit_m3_min, 4) if meter and flow is not None else None


def _why_not(controller: "Controller", pump: "Pump") -> str:
    """The first thing that would have to change for this pump to be started."""
    demand, level = controller.demand, controller.level
    running = sum(other.on or other.stray for other in controller.pumps)
    in_hand = pump.mode == HAND
    for holds, why in (
        (pump.stray, "not_commanded"),
        (pump.isolated, "isolated"),
        (not demand.live, "mains_failure"),
        (pump.faulted, "fault"),
        (pump.held_off, "held_off"),
        (pump.mode == OFF, "off"),
        (in_hand and not demand.hand_allowed, "stop_level"),
        (in_hand, "limit" if running >= demand.limit else "stagger"),
        (not demand.pumps and demand.why in ("power_up", "hold", "bench"), demand.why),
        (not demand.pumps and level.alarms and demand.why == "run_cap", "run_cap"),
        (not demand.pumps and level.alarms & SENSOR_FAULT, "on_float"),
        (not demand.pumps and level.low, "low_cutout"),
        (not demand.pumps, "no_call"),
        (running >= demand.pumps, "suspect" if pump.rank() else "standby"),
        (running >= demand.limit, "limit"),
        (pump.rest > 0, "resting"),
        (pump.rank(), "suspect"),
    ):
        if holds:
            return why
    return "stagger"
