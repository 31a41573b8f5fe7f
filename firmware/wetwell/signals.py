"""The inputs and outputs. Each is declared once, and is one bit of its group from then on.

The groups are the station's contacts, each pump's contacts, and the outputs. A bit is set while
its contact is closed or its output is on.
"""

from wetwell.settings import MOST_PUMPS, PUMP_NAMES, is_analogue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

# (name, what it means when set)
STATION_INPUTS: list[tuple[str, str]] = []
PUMP_INPUTS: list[tuple[str, str]] = []
OUTPUTS: list[tuple[str, str]] = []
LEVEL = ("level", "4-20 mA level signal")
CURRENT = ("current", "4-20 mA motor current signal")  # one for each pump
CURRENT_NAMES = tuple("%s_%s" % (pump, CURRENT[0]) for pump in PUMP_NAMES)


def _declare(group: list[tuple[str, str]], name: str, meaning: str) -> int:
    group.append((name, meaning))
    return 1 << len(group) - 1


def _declare_for(pumps: tuple[str, ...], suffix: str, meaning: str) -> list[int]:
    return [_declare(OUTPUTS, pump + suffix, meaning) for pump in pumps]


FLOAT_LOW = _declare(STATION_INPUTS, "float_low", "Water is above the low cut-out")
FLOAT_STOP = _declare(STATION_INPUTS, "float_stop", "Water is above the stop level")
FLOAT_START = _declare(STATION_INPUTS, "float_start", "Water is at the start level")
FLOAT_LAG = _declare(STATION_INPUTS, "float_lag", "Water is at the lag start level")
FLOAT_HIGH = _declare(STATION_INPUTS, "float_high", "Water is at the high level")
MAINS = _declare(STATION_INPUTS, "mains", "Mains is present")
BUTTON = _declare(STATION_INPUTS, "button", "Reset/silence is pressed")
HOLD = _declare(STATION_INPUTS, "hold", "Downstream asks for a hold")
GENERATOR = _declare(STATION_INPUTS, "generator", "Running on the generator")
FLOATS = FLOAT_LOW | FLOAT_STOP | FLOAT_START | FLOAT_LAG | FLOAT_HIGH

THERMAL_OK = _declare(PUMP_INPUTS, "thermal", "Winding protector is healthy")
LEAK_OK = _declare(PUMP_INPUTS, "leak", "Leak detector is healthy")
OVERLOAD_OK = _declare(PUMP_INPUTS, "overload", "Overload relay is healthy")
EARTH_LEAKAGE_OK = _declare(PUMP_INPUTS, "earth_leakage", "Earth leakage breaker is healthy")
FEEDBACK = _declare(PUMP_INPUTS, "feedback", "Contactor is closed")
SWITCH_HAND = _declare(PUMP_INPUTS, "hand", "Switch is in Hand")
SWITCH_AUTO = _declare(PUMP_INPUTS, "auto", "Switch is in Auto")
PROTECTION = THERMAL_OK | LEAK_OK | OVERLOAD_OK | EARTH_LEAKAGE_OK

# `Controller.step` returns these bits to users' programs, so a new one goes at the end.
PUMP_RUN = _declare_for(PUMP_NAMES[:2], "_run", "Close the contactor")
BEACON = _declare(OUTPUTS, "beacon", "Light the beacon")
BUZZER = _declare(OUTPUTS, "buzzer", "Sound the buzzer")
ALARM_RELAY = _declare(OUTPUTS, "alarm_relay", "Healthy: no alarm")
AGITATOR = _declare(OUTPUTS, "agitator", "Run the agitator")
PURGE = _declare(OUTPUTS, "purge", "Purge the bubbler tube")
PUMP_RUN += _declare_for(PUMP_NAMES[2:], "_run", "Close the contactor")
RUN = sum(PUMP_RUN)
# The board adds these to what the core returns.
HEARTBEAT = _declare(OUTPUTS, "heartbeat", "Changes each scan, to hold the watchdog relay in")
HIGH_LAMP = _declare(OUTPUTS, "high_lamp", "Light the high-water lamp")
RUN_LAMP = _declare_for(PUMP_NAMES, "_run_lamp", "Light the run lamp")
FAULT_LAMP = _declare_for(PUMP_NAMES, "_fault_lamp", "Light the fault lamp")
LAMPS = HIGH_LAMP | sum(RUN_LAMP) | sum(FAULT_LAMP)

# A healthy, idle panel in Auto. A contact that is not fitted reads this way.
STATION_AT_REST = MAINS
PUMP_AT_REST = PROTECTION | SWITCH_AUTO

INPUT_NAMES = tuple(
    [name for name, _ in STATION_INPUTS]
    + ["%s_%s" % (pump, name) for pump in PUMP_NAMES for name, _ in PUMP_INPUTS]
)
OUTPUT_NAMES = tuple(name for name, _ in OUTPUTS)


def place(name: str) -> tuple[int, int]:
    """An input's group, which is its pump's number or 0, and its bit there."""
    index = INPUT_NAMES.index(name)
    if index < len(STATION_INPUTS):
        return 0, 1 << index
    pump, index = divmod(index - len(STATION_INPUTS), len(PUMP_INPUTS))
    return pump + 1, 1 << index


def output_place(name: str) -> tuple[int, int]:
    """An output's group and its bit there. Only a linked start has a group other than 0."""
    return 0, 1 << OUTPUT_NAMES.index(name)


def meaning(name: str) -> str:
    own = name.partition("_")[2] if name.partition("_")[0] in PUMP_NAMES else name
    for known, text in STATION_INPUTS + PUMP_INPUTS + OUTPUTS + [LEVEL, CURRENT]:
        if known in (name, own):
            return text
    raise KeyError(name)


def fitted_station_inputs(settings: "Settings") -> int:
    floats = settings["level_sensor.type"] == "floats"
    return _those(
        (FLOAT_LOW, settings["level_sensor.low_float"]),
        (FLOAT_STOP, floats and settings["level_sensor.stop_float"]),
        (FLOAT_START, not is_analogue(settings)),
        (FLOAT_LAG, floats and settings["levels.lag_start_mm"]),
        (FLOAT_HIGH, settings["level_sensor.high_float"]),
        (MAINS, settings["inputs.mains"]),
        (BUTTON, settings["inputs.button"]),
        (HOLD, settings["inputs.hold"]),
        (GENERATOR, settings["inputs.generator"]),
    )


def fitted_pump_inputs(settings: "Settings") -> int:
    return _those(
        (THERMAL_OK, settings["inputs.thermal"]),
        (LEAK_OK, settings["inputs.leak"]),
        (OVERLOAD_OK, settings["inputs.overload"]),
        (EARTH_LEAKAGE_OK, settings["inputs.earth_leakage"]),
        (FEEDBACK, settings["inputs.feedback"]),
        (SWITCH_HAND | SWITCH_AUTO, settings["inputs.hand_off_auto"]),
    )


def fitted_outputs(settings: "Settings") -> int:
    count = settings["pumps.count"]
    return _those(
        (sum(PUMP_RUN[:count]) | BEACON | BUZZER | ALARM_RELAY, True),
        (HIGH_LAMP | sum(RUN_LAMP[:count]) | sum(FAULT_LAMP[:count]), settings["panel.lamps"]),
        (AGITATOR, settings["housekeeping.agitator_s"]),
        (PURGE, settings["level_sensor.purge_every_h"]),
    )


def fitted_currents(settings: "Settings") -> tuple[str, ...]:
    return CURRENT_NAMES[: settings["pumps.count"]] if settings["inputs.current"] else ()


def _those(*signals: tuple[int, object]) -> int:
    return sum(bits for bits, fitted in signals if fitted)


# All the inputs as one number, in the order of INPUT_NAMES. With four pumps it outgrows a board's
# small integers, so the scan keeps the groups apart and only set-up and the host use this.


def pump_shift(number: int) -> int:
    return len(STATION_INPUTS) + (number - 1) * len(PUMP_INPUTS)


def fitted_inputs(settings: "Settings") -> int:
    each = fitted_pump_inputs(settings)
    return _joined(fitted_station_inputs(settings), each, settings["pumps.count"])


def at_rest() -> int:
    return _joined(STATION_AT_REST, PUMP_AT_REST, MOST_PUMPS)


def _joined(station: int, each: int, count: int) -> int:
    return station | sum(each << pump_shift(index + 1) for index in range(count))


def named(names: tuple[str, ...], bits: int) -> list[tuple[str, int]]:
    """The name and bit of each signal in `bits`."""
    return [(name, 1 << index) for index, name in enumerate(names) if bits >> index & 1]
