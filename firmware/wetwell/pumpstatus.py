"""One pump's state, and why it is or is not running."""

from wetwell import signals
from wetwell.alarms import NO_START
from wetwell.core.pumps.pump import AUTO, HAND, OFF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.core.controller import Controller
    from wetwell.core.pumps.pump import Pump

# A run may begin while the level's reason is still the one that ended the last.
_ENDINGS = ("no_call", "stop_level", "timed_out", "run_cap", "sensor_fault", "low_cutout")
_SWITCH = signals.SWITCH_HAND | signals.SWITCH_AUTO


def pump_status(controller: "Controller", number: int) -> "dict[str, Any]":
    pump = controller.pumps[number - 1]
    if step := pump.sequence_why():
        why = step
    elif pump.turning:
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


def _high_float(controller: "Controller") -> "bool | None":
    """Whether it is up, if there is one."""
    up = [each.up for each in controller.level.floats() if each.bit == signals.FLOAT_HIGH]
    return up[0] if up else None


def _mode(pump: "Pump") -> str:
    """A switch that has not settled counts as Off, and is shown where it stands."""
    if pump.mode != OFF or pump.held_off or pump.isolated:
        return pump.mode
    position = pump.contacts.latest() & _SWITCH
    return {signals.SWITCH_AUTO: AUTO, signals.SWITCH_HAND: HAND}.get(position, OFF)


def _rest_ms(controller: "Controller", pump: "Pump") -> int:
    overridden = controller.demand.urgent and controller.sequencer.may_override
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
    closing = contacts.latest() & ~contacts.steady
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
    level = controller.level
    why = controller.demand.why
    if why in ("power_up", "hold", "bench", "run_cap"):
        return why
    if level.sensor_fault:
        return "on_float" if _high_float(controller) is False else "level_doubted"
    if level.low:
        return "low_cutout"
    if level.below_start():
        return "no_call"
    if level.in_doubt():
        return "level_doubted"
    return "proving_float" if level.proving_float() else "confirming"
