"""Every alarm, declared once. The active ones are the bits of one small integer."""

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

# A pump's own bits. The first four are in the order of its protection contacts.
THERMAL = 1
LEAK = 2
OVERLOAD = 4
EARTH_LEAKAGE = 8
WELDED = 16
NO_START = 32
NO_FLOW = 64
LONG_RUN = 128
NOT_IN_AUTO = 256
LOW_FLOW = 512
PROTECTION = THERMAL | LEAK | OVERLOAD | EARTH_LEAKAGE
INFERRED = NO_START | NO_FLOW | LONG_RUN

HIGH_WATER = 1
SENSOR_FAULT = 2
SENSOR_MISMATCH = 4
FLOAT_FAULT = 8
EMERGENCY_PARALLEL = 16
NO_PUMP_AVAILABLE = 32
MAINS_FAILURE = 64
CONFIG_INVALID = 128
STORAGE_FAULT = 256

# The station's bits come first, then each pump's. More than 30 would allocate on a board.
NAMES = tuple(
    [alarm[0] for alarm in STATION_ALARMS]
    + ["pump%d_%s" % (number, alarm[0]) for number in (1, 2) for alarm in PUMP_ALARMS]
)


def pump_shift(number: int) -> int:
    """Where a pump's bits sit among the station's."""
    return len(STATION_ALARMS) + (number - 1) * len(PUMP_ALARMS)


def names(bits: int) -> list[str]:
    return [name for bit, name in enumerate(NAMES) if bits >> bit & 1]


def describe(name: str) -> tuple[str, str, str, str]:
    """The declaration behind a full name such as `pump1_thermal`."""
    bit = NAMES.index(name) - len(STATION_ALARMS)
    return STATION_ALARMS[bit] if bit < 0 else PUMP_ALARMS[bit % len(PUMP_ALARMS)]


def alarm_class(name: str, leak: str) -> str:
    """Major, inferred, minor or station. `leak` is the station's `pumps.leak` setting."""
    declared = describe(name)
    return leak if declared[0] == "leak" else declared[1]
