"""The running station, and the one description of it that the console and telemetry read."""

from wetwell import signals
from wetwell.alarms import full_name
from wetwell.core.pumps.pump import HAND, OFF
from wetwell.hardware import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.controller import Controller
    from wetwell.core.pumps.pump import Pump
    from wetwell.hardware.scan import Scan
    from wetwell.storage.config import Config
    from wetwell.storage.eventlog import EventLog


class Station:
    def __init__(
        self, board: "dict[str, Any]", config: "Config", log: "EventLog", scan: "Scan"
    ) -> None:
        self.board = board
        self.config = config
        self.log = log
        self.scan = scan
        self.link: str | None = None  # how telemetry is doing, in words, if it is set up

    def status(self) -> "dict[str, Any]":
        scan, controller, board = self.scan, self.scan.controller, self.board
        return {
            "format": 1,
            "station": self.config.given["name"],
            "mode": self.config.given["mode"],
            "build": board["build"],
            "uptime_s": self.log.uptime_s,
            "utc": clock.now(),
            "limit": controller.demand.limit,
            "level_mm": controller.level.reading_mm(),
            "loop_ua": scan.inputs.loop_ua if board["adc"] else None,
            "floats": self.floats(),
            "pumps": [pump_status(controller, pump.number) for pump in controller.pumps],
            "alarms": controller.annunciator.active,
            "findings": [
                {
                    "part": full_name(each.pump, each.part),
                    "state": each.state,
                    "evidence": each.evidence,
                }
                for each in controller.findings()
            ],
            "bench": controller.bench.left > 0,
            "settings_pending": scan.successor is not None,
            "longest_scan_gap_ms": scan.longest_gap_ms,
            "telemetry": self.link,
        }

    def floats(self) -> dict[str, bool]:
        """Whether each is up."""
        return {
            name[len("float_") :]: self.scan.inputs.closed(name)
            for name, _ in signals.named(signals.INPUT_NAMES, signals.FLOATS)
            if name in self.board["inputs"]
        }


def pump_status(controller: "Controller", number: int) -> "dict[str, Any]":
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
        "current_a": pump.ammeter.amps() if pump.ammeter else None,
        "flow_m3_min": _flow_m3_min(controller, pump),
    }


def _flow_m3_min(controller: "Controller", pump: "Pump") -> "float | None":
    meter = controller.meter
    flow = meter.gauges[pump.bit].flow if meter else None
    return round(flow * meter.unit_m3_min, 4) if meter and flow is not None else None


def _why_not(controller: "Controller", pump: "Pump") -> str:
    """The first thing that would have to change for this pump to be started."""
    demand, level = controller.demand, controller.level
    running = sum(other.on or other.contactor.stray for other in controller.pumps)
    in_hand = pump.mode == HAND
    for holds, why in (
        (pump.contactor.stray, "not_commanded"),
        (pump.isolated, "isolated"),
        (not demand.live, demand.why),
        (pump.faulted, "fault"),
        (pump.held_off, "held_off"),
        (pump.mode == OFF, "off"),
        (in_hand and not demand.hand_allowed, "stop_level"),
        (in_hand, "limit" if running >= demand.limit else "stagger"),
        (pump.dry_rest > 0, "dry"),
        (not demand.pumps and demand.why in ("power_up", "hold", "bench"), demand.why),
        (not demand.pumps and demand.why == "run_cap", "run_cap"),
        (not demand.pumps and level.sensor_fault, "on_float"),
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
