"""The running station, and the one description of it that the console and telemetry read."""

from wetwell import signals
from wetwell.alarms import NO_START, full_name
from wetwell.core.pumps.pump import AUTO, HAND, OFF
from wetwell.hardware import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.controller import Controller
    from wetwell.core.filters import Float
    from wetwell.core.pumps.pump import Pump
    from wetwell.hardware.scan import Scan
    from wetwell.storage.config import Config
    from wetwell.storage.eventlog import EventLog

# A run may begin while the level's reason is still the one that ended the last.
_ENDINGS = ("no_call", "stop_level", "timed_out", "run_cap", "sensor_fault", "low_cutout")
_SWITCH = signals.SWITCH_HAND | signals.SWITCH_AUTO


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
        state = {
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
        if (volts := self.volts(scan.inputs.loop_ua)) is not None:
            state["signal_v"] = volts
        return state

    def volts(self, loop_ua: int) -> "float | None":
        """What a voltage sensor gives when the board reads this current. None for a 4-20 mA one."""
        signal = self.config.given.get("level_sensor.signal", "")
        if not signal.endswith("V"):
            return None
        low, high = map(float, signal[:-1].split("-"))
        return round(max(low + (loop_ua - 4000) * (high - low) / 16000, 0.0), 3)

    def floats(self) -> dict[str, bool]:
        """Whether each is up, as the core believes it: once it has held still."""
        up = {each.bit: each.up for each in _floats(self.scan.controller)}
        return {
            name[len("float_") :]: up[bit]
            for name, bit in signals.named(signals.INPUT_NAMES, signals.FLOATS)
            if bit in up
        }


def pump_status(controller: "Controller", number: int) -> "dict[str, Any]":
    pump = controller.pumps[number - 1]
    if pump.turning:
        why = _why_running(controller, pump)
    elif pump.on:
        why = "no_start" if NO_START in pump.faults else "starting"
    else:
        why = _why_not(controller, pump)
    left_ms = 0
    if why == "resting":
        left_ms = _rest_ms(controller, pump)
    elif why == "hand" and pump.switch != HAND:
        left_ms = pump.hand
    return {
        "number": number,
        "running": pump.turning,
        "mode": _mode(pump),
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


def _floats(controller: "Controller") -> "list[Float]":
    level: Any = controller.level
    floats = [level._float] if controller.meter else list(level._ladder)
    return [each for each in floats + [level._low_float] if each and each.bit & controller._fitted]


def _high_float(controller: "Controller") -> "bool | None":
    """Whether it is up, if there is one."""
    up = [each.up for each in _floats(controller) if each.bit == signals.FLOAT_HIGH]
    return up[0] if up else None


def _mode(pump: "Pump") -> str:
    """A switch that has not settled counts as Off, and is shown where it stands."""
    if pump.mode != OFF or pump.held_off or pump.isolated:
        return pump.mode
    position = pump.contacts._last & _SWITCH
    return {signals.SWITCH_AUTO: AUTO, signals.SWITCH_HAND: HAND}.get(position, OFF)


def _rest_ms(controller: "Controller", pump: "Pump") -> int:
    overridden = controller.demand.urgent and controller.sequencer._may_override
    rest_ms: int = min(pump.rest, pump.min_off) if overridden else pump.rest
    return rest_ms


def _why_running(controller: "Controller", pump: "Pump") -> str:
    """The reason for its start, for as long as that is still true."""
    if not pump.on:
        return "not_commanded" if pump.contactor.stray else "stopping"
    if pump.mode == HAND:
        return "hand"
    if not controller.demand.pumps:
        return "stopping"  # in its turn
    dropped = pump.why == "high_float" and not _high_float(controller)
    past = dropped or pump.why in _ENDINGS or pump.why in ("hand", "hand_ended")
    return "pumping_down" if past else pump.why


def _why_not(controller: "Controller", pump: "Pump") -> str:
    """The first thing that would have to change for this pump to be started."""
    demand, contacts = controller.demand, pump.contacts
    running = sum(other.on or other.contactor.stray for other in controller.pumps)
    others = any(other.available() for other in controller.pumps if other is not pump)
    in_hand, suspect = pump.mode == HAND, others and pump.rank()
    closing = contacts._last & ~contacts.steady
    for holds, why in (
        (pump.isolated, "isolated"),
        (pump.switch == OFF and closing & (_SWITCH | signals.PROTECTION), "settling"),
        (not demand.live, demand.why),
        (pump.faulted, "fault"),
        (pump.held_off, "held_off"),
        (pump.mode == OFF, "off"),
        (demand.why == "bench" and not (in_hand and demand.limit), "bench"),
    ):
        if holds:
            return why
    if in_hand and not demand.hand_allowed:
        down = not controller.level.water and _why_no_call(controller) == "no_call"
        return "stop_level" if down else "follows_level"
    if not (in_hand or demand.pumps or pump.dry_rest > 0):
        return _why_no_call(controller)
    for holds, why in (
        (in_hand and demand.pumps and NO_START in pump.faults, "no_start"),
        (in_hand, "limit" if running >= demand.limit else "stagger"),
        (pump.dry_rest > 0, "dry"),
        (running >= demand.pumps, "suspect" if suspect else "standby"),
        (running >= demand.limit, "limit"),
        (_rest_ms(controller, pump) > 0, "resting"),
        (suspect, "suspect"),
    ):
        if holds:
            return why
    return "stagger"


def _why_no_call(controller: "Controller") -> str:
    level: Any = controller.level
    why = controller.demand.why
    if why in ("power_up", "hold", "bench", "run_cap"):
        return why
    if level.sensor_fault:
        return "on_float" if _high_float(controller) is False else "level_doubted"
    if level.low:
        return "low_cutout"
    below = not any(each.up and each.bit >= signals.FLOAT_START for each in _floats(controller))
    if controller.meter:
        level_mm = level.reading_mm()
        below = below and level_mm is not None and level_mm < level._zones._start_mm
    if below:
        return "no_call"
    if level.in_doubt():
        return "level_doubted"
    proving = controller.meter and level._proof and level._at_start
    return "proving_float" if proving else "confirming"
