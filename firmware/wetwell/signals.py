"""Each signal is one bit, set while its contact is closed, in the order of its declaration."""

from wetwell.declared.signals import INPUT_NAMES as INPUT_NAMES
from wetwell.declared.signals import OUTPUT_NAMES as OUTPUT_NAMES
from wetwell.settings import MODES, is_analogue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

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


def pump_shift(number: int) -> int:
    """Where a pump's inputs sit among the station's."""
    return INPUT_NAMES.index("pump%d_thermal" % number)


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
    own = INPUT_NAMES[pump_shift(1) : pump_shift(2)]
    each = _bits(*[settings.get(name.replace("pump1_", "inputs."), switch) for name in own])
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


def _bits(*flags: object) -> int:
    return sum(1 << index for index, flag in enumerate(flags) if flag)
