"""The alarms."""

# (name, class, cause, how it clears), in bit order.
PUMP_ALARMS = (
    ("thermal", "major", "Winding protector open", "Reset, once it has cooled"),
    ("leak", "major", "Water in the motor or oil chamber", "Reset"),
    ("overload", "major", "Overload, phase loss or phase reversal", "Reset"),
    ("earth_leakage", "major", "Earth leakage breaker tripped", "Reset"),
    ("welded", "major", "Contactor closed with no command", "Reset"),
    ("no_start", "inferred", "Commanded, but the contactor stayed open", "A good start, or reset"),
    ("no_flow", "inferred", "Running without moving water", "A good run, or reset"),
    ("long_run", "inferred", "Ran past the maximum run time", "A good run, or reset"),
    ("not_in_auto", "minor", "Left in Off or Hand", "Back in Auto"),
    ("low_flow", "minor", "Flow is well below its commissioned value", "Good runs, or reset"),
)
STATION_ALARMS = (
    ("high_water", "station", "High level or high float", "By itself"),
    ("sensor_fault", "station", "Level signal out of range, jumping or frozen", "By itself"),
    ("sensor_mismatch", "station", "Level sensor and high float disagree", "By itself"),
    ("float_fault", "station", "A level switch is stuck or chattering", "By itself"),
    ("emergency_parallel", "minor", "Inflow needed the second pump", "By itself"),
    ("no_pump_available", "station", "Every pump is faulted or off", "By itself"),
    ("mains_failure", "station", "No mains supply", "By itself"),
    ("config_invalid", "station", "Settings damaged; using the last good ones", "A good save"),
    ("storage_fault", "station", "Flash is full or broken", "A good write"),
)

NAMES = tuple(
    [alarm[0] for alarm in STATION_ALARMS]
    + ["pump%d_%s" % (number, alarm[0]) for number in (1, 2) for alarm in PUMP_ALARMS]
)


def describe(name: str) -> tuple[str, str, str, str]:
    """The declaration behind a full name such as `pump1_thermal`."""
    bit = NAMES.index(name) - len(STATION_ALARMS)
    return STATION_ALARMS[bit] if bit < 0 else PUMP_ALARMS[bit % len(PUMP_ALARMS)]


MINOR = sum(1 << bit for bit, name in enumerate(NAMES) if describe(name)[1] == "minor")
