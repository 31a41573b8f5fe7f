"""Every input and output, declared once. Each is one bit, set while its contact is closed."""

from wetwell.settings import MODES, is_analogue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

# (name, what a closed contact means), in bit order.
STATION_INPUTS = (
    ("float_low", "Water is above the low cut-out"),
    ("float_stop", "Water is above the stop level"),
    ("float_start", "Water is at the start level"),
    ("float_lag", "Water is at the lag start level"),
    ("float_high", "Water is at the high level"),
    ("mains", "Mains is present"),
    ("button", "Reset/silence is pressed"),
    ("hold", "Downstream asks for a hold"),
    ("generator", "Running on the generator"),
)
PUMP_INPUTS = (
    ("thermal", "Winding protector is healthy"),
    ("leak", "Leak detector is healthy"),
    ("overload", "Overload relay is healthy"),
    ("earth_leakage", "Earth leakage breaker is healthy"),
    ("feedback", "Contactor is closed"),
    ("hand", "Switch is in Hand"),
    ("auto", "Switch is in Auto"),
)
# (name, what a high pin means), in bit order.
OUTPUTS = (
    ("pump1_run", "Close the contactor"),
    ("pump2_run", "Close the contactor"),
    ("beacon", "Light the beacon"),
    ("buzzer", "Sound the buzzer"),
    ("alarm_relay", "Healthy: no alarm"),
    ("agitator", "Run the agitator"),
    ("purge", "Purge the bubbler tube"),
)
LEVEL = ("level", "4-20 mA level signal")

FLOAT_LOW = 1
FLOAT_STOP = 2
FLOAT_START = 4
FLOAT_LAG = 8
FLOAT_HIGH = 16
MAINS = 32
BUTTON = 64
HOLD = 128
GENERATOR = 256

# A pump's own bits, after its four protection contacts.
FEEDBACK = 16
SWITCH_HAND = 32
SWITCH_AUTO = 64

RUN = 3  # both pumps
BEACON = 4
BUZZER = 8
ALARM_RELAY = 16
AGITATOR = 32
PURGE = 64

INPUT_NAMES = tuple(
    [signal[0] for signal in STATION_INPUTS]
    + ["pump%d_%s" % (number, signal[0]) for number in (1, 2) for signal in PUMP_INPUTS]
)
OUTPUT_NAMES = tuple(signal[0] for signal in OUTPUTS)


def pump_shift(number: int) -> int:
    """Where a pump's inputs sit among the station's."""
    return len(STATION_INPUTS) + (number - 1) * len(PUMP_INPUTS)


def fitted_inputs(settings: "Settings") -> int:
    floats = settings["level_sensor.type"] == "floats"
    fitted = _bits(
        settings["level_sensor.low_float"],
        floats and settings["level_sensor.stop_float"],
        not is_analogue(settings),
        floats and settings["levels.lag_start_mm"],
        settings["level_sensor.high_float"],
        settings["inputs.mains"],
        settings["inputs.button"],
        settings["inputs.hold"],
        settings["inputs.generator"],
    )
    switch = settings["inputs.hand_off_auto"]
    each = _bits(*[settings.get("inputs." + name, switch) for name, _ in PUMP_INPUTS])
    for number in range(1, MODES[settings["mode"]][0] + 1):
        fitted |= each << pump_shift(number)
    return fitted


def fitted_outputs(settings: "Settings") -> int:
    duplex = MODES[settings["mode"]][0] == 2
    agitator, purge = settings["housekeeping.agitator_s"], settings["level_sensor.purge_every_h"]
    return _bits(True, duplex, True, True, True, agitator, purge)


def at_rest() -> int:
    """The contacts of a healthy, idle panel in Auto. An input that is not fitted reads this way."""
    pump = (FEEDBACK - 1) | SWITCH_AUTO
    return MAINS | pump << pump_shift(1) | pump << pump_shift(2)


def named(names: tuple[str, ...], bits: int) -> list[tuple[str, int]]:
    """The name and bit of each signal in `bits`."""
    return [(name, 1 << index) for index, name in enumerate(names) if bits >> index & 1]


def meaning(name: str) -> str:
    for known, text in STATION_INPUTS + PUMP_INPUTS + OUTPUTS + (LEVEL,):
        if name in (known, "pump1_" + known, "pump2_" + known):
            return text
    raise KeyError(name)


def _bits(*flags: object) -> int:
    return sum(1 << index for index, flag in enumerate(flags) if flag)
