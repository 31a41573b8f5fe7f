"""Which alarms point to the part that an injected fault has broken."""

from dataclasses import dataclass, field

from wetwell.settings import is_analogue
from wetwell_station.station import Station

SENSOR = {"sensor_fault", "sensor_mismatch"}
HARMLESS = ("", "button.reset", "sensor.spike", "sensor.noise", "sensor.waves")


@dataclass(frozen=True)
class Blame:
    right: set[str] = field(default_factory=set)
    """Alarms that point to the part, or to one that looks the same from the inputs."""
    tolerated: set[str] = field(default_factory=set)
    """Alarms for what follows from the fault. They do not count as finding it."""
    pump: int | None = None
    capacity: float = 1.0
    """The share of its flow that the pump has left."""
    must_stop: bool = False


def blame_for(fault: str, station: Station) -> Blame:
    name, _, value = fault.partition("=")
    part, _, kind = name.partition(".")
    if name in HARMLESS:
        return Blame()
    if name in ("controller.reboot", "power.cut"):  # a dead controller drops the alarm relay
        return Blame(tolerated={"high_water"})
    if name == "mains.fail":
        return Blame({"mains_failure"}, {"high_water"})
    if part.startswith("pump"):
        return _pump_blame(part, kind, float(value or 0), station)
    if part == "float":
        return _float_blame(kind, station)
    return Blame(SENSOR, {"high_water"})


def _pump_blame(pump: str, kind: str, percent: float, station: Station) -> Blame:
    number = int(pump[-1])
    follows = {"high_water", "no_pump_available"} if station.pump_count == 1 else {"high_water"}
    if kind in ("blocked", "worn"):
        # The other pump is needed. A switch that never drops looks like this, and so does a
        # sensor that holds still.
        alike = "sensor_fault" if is_analogue(station.settings) else "float_fault"
        right = {f"{pump}_no_flow", f"{pump}_long_run", f"{pump}_low_flow"}
        capacity = 0 if kind == "blocked" else 1 - percent / 100
        return Blame(right, {"high_water", "emergency_parallel", alike}, number, capacity)
    if kind == "hand":
        return Blame({f"{pump}_not_in_auto"}, pump=number)
    if kind == "welded":
        return Blame({f"{pump}_welded"}, follows, number)
    if kind == "leak" and station["pumps.leak"] == "minor":
        return Blame({f"{pump}_leak"}, pump=number)
    if kind == "no_start":
        right = {f"{pump}_no_start"}
        if not station["inputs.feedback"]:
            return _pump_blame(pump, "blocked", 0, station)
        return Blame(right, follows, number, 0)
    alarm = "not_in_auto" if kind == "off" else kind
    return Blame({f"{pump}_{alarm}"}, follows, number, 0, must_stop=True)


def _float_blame(kind: str, station: Station) -> Blame:
    if is_analogue(station.settings):  # the float and the sensor contradict each other
        return Blame({"float_fault", "sensor_mismatch"}, {"high_water"})
    tolerated = {"high_water"}
    if kind.startswith("start") and station["level_sensor.type"] == "diaphragm":
        tolerated |= {"pump1_no_flow", "pump2_no_flow"}  # as a run switch that never drops
    return Blame({"float_fault"}, tolerated)
