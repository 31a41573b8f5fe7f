"""The tags, names and parts that more than one schematic must agree on."""

from wetwell_station.allsignals import INPUT_NAMES
from wetwell_station.language import PARTS, tr
from wetwell_tools.drawings.circuit import Part, Series, Symbol, series

FIELD_RAIL, ZERO_RAIL = "+24 V", "0 V"
HIGH_FLOAT = "float_high"

# The contact outside the panel, and the relay that it works.
_OUTSIDE = {
    "float_low": ("BF1", "KF1"),
    "float_stop": ("BF2", "KF2"),
    "float_start": ("BF3", "KF3"),
    "float_lag": ("BF4", "KF4"),
    "float_high": ("BF5", "KF5"),
    "hold": ("SX1", "KX1"),
    "generator": ("SX2", "KX2"),
    "thermal": ("BH", "KH"),
    "leak": ("BS", "KS"),
    "permissive": ("BE", "KE"),
    "primed": ("BN", "KN"),
    "valve_opened": ("BO", "KLO"),
    "valve_shut": ("BC", "KLC"),
    "flowing": ("BQ", "KQ"),
}
_INSIDE = {
    "mains": "KP",
    "button": "SB",
    "overload": "FR",
    "earth_leakage": "QF",
    "feedback": "KM",
    "hand": "SA",
    "auto": "SA",
}


def kind_of(signal: str) -> str:
    """`thermal` for `pump2_thermal`."""
    return signal.partition("_")[2] if signal.startswith("pump") else signal


def pump_of(signal: str) -> int:
    """0 for one of the station's own."""
    return int(signal[len("pump")]) if signal.startswith("pump") else 0


def is_outside(signal: str) -> bool:
    return kind_of(signal) in _OUTSIDE


def outside_tag(signal: str) -> str:
    return _OUTSIDE[kind_of(signal)][0] + _pump(signal)


def panel_tag(signal: str) -> str:
    """The device in the panel whose contact the board reads."""
    kind = kind_of(signal)
    return (_OUTSIDE[kind][1] if kind in _OUTSIDE else _INSIDE[kind]) + _pump(signal)


def caption(signal: str) -> str:
    if signal in PARTS:
        return tr(PARTS[signal])
    return {
        "hold": tr("Hold"),
        "generator": tr("Generator"),
        "thermal": tr("Winding"),
        "leak": tr("Leak"),
        "mains": tr("Mains"),
        "button": tr("Reset"),
        "overload": tr("Overload"),
        "earth_leakage": tr("Earth leakage"),
        "feedback": tr("Contactor"),
        "hand": tr("Hand"),
        "auto": tr("Auto"),
        "permissive": tr("Permissive"),
        "primed": tr("Primed"),
        "valve_opened": tr("Valve open"),
        "valve_shut": tr("Valve shut"),
        "flowing": tr("Flowing"),
    }[kind_of(signal)]


def outside_terminals(signal: str) -> tuple[str, str]:
    """Each signal has its own pair, so that none moves when the station file changes."""
    first = 2 * [name for name in INPUT_NAMES if is_outside(name)].index(signal) + 1
    return f"X2:{first}", f"X2:{first + 1}"


def terminal(tag: str) -> Symbol:
    part = Part(tr("Field terminal"), tr("With surge protection for 24 V signals"))
    return Symbol("terminal", tag, part=part)


def between(terminals: tuple[str, str], device: Symbol) -> Series:
    return series(terminal(terminals[0]), device, terminal(terminals[1]))


def relay(tag: str, purpose: str) -> Symbol:
    rating = tr("24 V DC coil with diode; 2 gold-plated changeover contacts, 250 V AC")
    return Symbol("coil", tag, purpose, Part(tr("Interposing relay"), rating, 25))


def _pump(signal: str) -> str:
    return str(pump_of(signal) or "")
