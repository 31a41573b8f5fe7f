"""The alarms. Each is declared once, and is known by its name from then on.

The station and each pump hold a set of the names that are raised. Outside the core a pump's alarm
carries the pump's name too, as in `pump1_thermal`.
"""

from wetwell.settings import MOST_PUMPS

# (name, class, cause, how it clears)
STATION_ALARMS: list[tuple[str, str, str, str]] = []
PUMP_ALARMS: list[tuple[str, str, str, str]] = []


def _station(name: str, kind: str, cause: str, clears: str = "By itself") -> str:
    STATION_ALARMS.append((name, kind, cause, clears))
    return name


def _pump(name: str, kind: str, cause: str, clears: str = "Reset") -> str:
    PUMP_ALARMS.append((name, kind, cause, clears))
    return name


HIGH_WATER = _station("high_water", "station", "High level or high float")
SENSOR_FAULT = _station("sensor_fault", "station", "Level signal out of range, jumping or frozen")
SENSOR_MISMATCH = _station("sensor_mismatch", "station", "Level sensor and high float disagree")
FLOAT_FAULT = _station("float_fault", "station", "A level switch is stuck or chattering")
EMERGENCY_PARALLEL = _station("emergency_parallel", "minor", "Inflow needed the second pump")
NO_PUMP_AVAILABLE = _station("no_pump_available", "station", "Every pump is faulted or off")
MAINS_FAILURE = _station("mains_failure", "station", "No mains supply")
CONFIG_INVALID = _station(
    "config_invalid", "station", "Settings damaged; using the last good ones", "A good save"
)
STORAGE_FAULT = _station("storage_fault", "station", "Flash is full or broken", "A good write")
SUPPLY_UNSTABLE = _station("supply_unstable", "minor", "Many dips, or a lost phase")
BACKUP_RUNNING = _station("backup_running", "minor", "A hard-wired circuit is running a pump")
NO_ACTIVITY = _station(
    "no_activity", "minor", "No call for a pump, for far longer than usual", "The next call"
)
BACKFLOW = _station("backflow", "minor", "The level rebounds after each stop")
MAIN_BLOCKED = _station(
    "main_blocked",
    "station",
    "No pump moves water: a valve or the main is shut",
    "A fall, or reset",
)

# A board stores a pump's latches by their places in this list: add to its end, up to 30.
THERMAL = _pump("thermal", "major", "Winding protector open", "Reset, once it has cooled")
LEAK = _pump("leak", "major", "Water in the motor or oil chamber")
OVERLOAD = _pump("overload", "major", "Overload, phase loss or phase reversal")
EARTH_LEAKAGE = _pump("earth_leakage", "major", "Earth leakage breaker tripped")
WELDED = _pump("welded", "major", "Contactor stays closed, and no circuit explains it")
NO_START = _pump(
    "no_start", "inferred", "Commanded, but the contactor stayed open", "A good start, or reset"
)
NO_FLOW = _pump("no_flow", "inferred", "Running without moving water", "A good run, or reset")
LONG_RUN = _pump("long_run", "inferred", "Ran past the maximum run time", "A good run, or reset")
NOT_IN_AUTO = _pump("not_in_auto", "minor", "Left in Off or Hand", "Back in Auto")
LOW_FLOW = _pump(
    "low_flow", "minor", "Flow is well below its commissioned value", "Good runs, or reset"
)
JAM = _pump("jam", "inferred", "Motor current well above its normal", "A good run, or reset")
LEFT_IN_HAND = _pump("left_in_hand", "station", "Running in Hand in an empty well", "By itself")
CURRENT_FAULT = _pump("current_fault", "minor", "The current transducer has failed", "By itself")


def of_class(kind: str) -> set[str]:
    return {alarm[0] for alarm in STATION_ALARMS + PUMP_ALARMS if alarm[1] == kind}


def full_name(pump: int, name: str) -> str:
    return "pump%d_%s" % (pump, name) if pump else name


def names_for(pump_count: int = MOST_PUMPS) -> list[str]:
    """Every alarm of a station with this many pumps."""
    names = [alarm[0] for alarm in STATION_ALARMS]
    for number in range(1, pump_count + 1):
        names += [full_name(number, alarm[0]) for alarm in PUMP_ALARMS]
    return names


def describe(name: str) -> tuple[str, str, str, str]:
    """The declaration behind a full name such as `pump1_thermal`."""
    place = names_for().index(name) - len(STATION_ALARMS)
    return STATION_ALARMS[place] if place < 0 else PUMP_ALARMS[place % len(PUMP_ALARMS)]


def put(raised: set[str], name: str, holds: object) -> None:
    """For an alarm that stands for just as long as its cause."""
    if holds:
        raised.add(name)
    elif name in raised:
        raised.remove(name)
