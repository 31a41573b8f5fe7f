"""The active alarms are the bits of one small integer, in the order of `declared/alarms.py`."""

from wetwell.declared.alarms import MINOR
from wetwell.declared.alarms import NAMES as NAMES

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


def pump_shift(number: int) -> int:
    """The station's bits come first, then each pump's. More than 30 would allocate on a board."""
    return NAMES.index("pump%d_thermal" % number)


def minor_bits(leak: str) -> int:
    """The alarms that light no beacon. `leak` is the station's `pumps.leak` setting."""
    return MINOR | (LEAK << pump_shift(1) | LEAK << pump_shift(2) if leak == "minor" else 0)


def names(bits: int) -> list[str]:
    return [name for bit, name in enumerate(NAMES) if bits >> bit & 1]
