"""`[pump_curve]` in a file: its keys, and what can be wrong with them."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from wetwell_station.curve.points import PumpCurve
from wetwell_station.errors import InputError, suggest
from wetwell_station.files.tomlfile import read_toml

SECTION = "pump_curve"
FEWEST_POINTS, MOST_POINTS = 3, 50
FLOW_RATIOS = (0.25, 15)
"""Of the last point's flow to the duty flow. L/s are 16.7 times too large, and m3/s 60 small."""
HEAD_RATIOS = (0.25, 2.8)
"""Of the curve's head to the duty head. Feet are 3.28 times too large, and bar 10 small."""


class Key(NamedTuple):
    low: float
    high: float
    meaning: str
    cure: str = ""


_FLOW_CURE = "Divide m3/h by 60, L/s by 16.67, L/min by 1000 and US gpm by 264; multiply m3/s by 60"
_HEAD_CURE = "Divide feet by 3.28 and kPa by 9.8; multiply bar by 10.2"
LISTS = {
    "flow_m3_min": Key(0, 60, "Flow at each point, rising. Required", _FLOW_CURE),
    "head_m": Key(0, 250, "Head at each point, falling. Required", _HEAD_CURE),
    "efficiency_percent": Key(0, 95, "The pump's own efficiency at each point, without the motor"),
    "npsh_required_m": Key(0, 30, "NPSH required at each point", _HEAD_CURE),
}
NUMBERS = {
    "motor_efficiency_percent": Key(30, 100, "By default 80", "Write 85 for 85 %"),
    "impeller_mm": Key(-10000, 20000, "Its eye, above the floor; by default well.intake_mm"),
    "suction_loss_m": Key(0, 10, "In a suction pipe, at pumps.flow_m3_min; by default 0"),
    "altitude_m": Key(-500, 5000, "Above the sea, for the air's pressure; by default 0"),
    "water_c": Key(0, 60, "The sewage's temperature; by default 20", "Give degrees Celsius"),
}
HELP = (
    "The maker's curve for one centrifugal pump, as lists with a value for each point. With "
    "[force_main] it gives the duty points and the simulated flow. It never goes to the board."
)
EXAMPLE = (
    "flow_m3_min = [0.0, 0.15, 0.30, 0.45, 0.60]",
    "head_m = [21.0, 18.6, 15.4, 11.4, 6.5]",
    "efficiency_percent = [0, 17, 26, 27, 19]",
    "npsh_required_m = [1.5, 1.6, 2.0, 3.0, 4.8]",
)


def curve_mistakes(table: dict[str, Any]) -> list[str]:
    """Its shape is judged only once every value can be read."""
    return list(_unreadable(table)) or list(_misshapen(PumpCurve(**table)))


def _unreadable(table: dict[str, Any]) -> Iterator[str]:
    known = LISTS | NUMBERS
    for name, value in table.items():
        key = f"{SECTION}.{name}"
        if name not in known:
            unit = " Convert the values to its unit." * name.startswith(("flow", "head", "npsh"))
            yield f"unknown key {key}. {suggest(name, known)}{unit}"
            continue
        values = value if name in LISTS else [value]
        low, high, _, cure = known[name]
        if not isinstance(values, list) or any(type(each) not in (int, float) for each in values):
            kind = "a list of numbers, as in [1.0, 2.5, 4.0]" if name in LISTS else "a number"
            yield f"{key}: must be {kind}, with no quotes or units"
        elif outside := [each for each in values if not low <= each <= high]:
            yield f"{key}: must be from {low} to {high}, not {outside[0]}" + f". {cure}" * bool(
                cure
            )
    for name in ("flow_m3_min", "head_m"):
        if name not in table:
            yield f"{SECTION}.{name}: is missing; add it or remove [{SECTION}]"


def _misshapen(curve: PumpCurve) -> Iterator[str]:
    flows, heads, count = curve.flow_m3_min, curve.head_m, len(curve.flow_m3_min)
    if not FEWEST_POINTS <= count <= MOST_POINTS:
        yield (
            f"{SECTION}.flow_m3_min: needs {FEWEST_POINTS} to {MOST_POINTS} points, not {count}. "
            "Read five or so off the maker's chart, from one end of the curve to the other"
        )
        return
    lengths = {name: len(getattr(curve, name)) for name in LISTS if name in curve.given}
    if uneven := [name for name, length in lengths.items() if length != count]:
        for name in uneven:
            yield f"{SECTION}.{name}: has {lengths[name]} values for {count} flows. Give one each"
        return
    if back := [pair for pair in pairwise(flows) if pair[1] <= pair[0]]:
        yield (
            f"{SECTION}.flow_m3_min: {back[0][1]:g} follows {back[0][0]:g}. List the points in "
            "order of rising flow, each once"
        )
    elif rising := [pair for pair in pairwise(heads) if pair[1] > pair[0]]:
        yield (
            f"{SECTION}.head_m: rises from {rising[0][0]:g} to {rising[0][1]:g}, and must fall as "
            "the flow grows. Check the order; of a humped curve, give the points from its peak on"
        )
    elif heads[-1] == heads[-2]:
        yield f"{SECTION}.head_m: must fall between the last two points. Add one at a higher flow"
    if percents := curve.efficiency_percent:
        if max(percents) <= 1:
            yield f"{SECTION}.efficiency_percent: these look like fractions. Write 55 for 0.55"
        elif any(q and h and not e for q, h, e in zip(flows, heads, percents, strict=True)):
            yield (
                f"{SECTION}.efficiency_percent: is 0 at a point with both flow and head. Give the "
                "maker's figure, or leave that point out"
            )


def unit_mistakes(curve: PumpCurve, flow: float, head_m: float | None = None) -> Iterator[str]:
    """A curve that is nowhere near the pump's duty is in other units."""
    last = curve.flow_m3_min[-1]
    if not FLOW_RATIOS[0] <= last / flow <= FLOW_RATIOS[1]:
        yield (
            f"{SECTION}.flow_m3_min: ends at {last:g}, for a pump of {flow:g} m3/min. Is it in "
            f"other units? {_FLOW_CURE}"
        )
    elif head_m and (
        curve.head_m[0] / head_m < HEAD_RATIOS[0] or curve.head_at(flow) / head_m > HEAD_RATIOS[1]
    ):
        yield (
            f"{SECTION}.head_m: gives {curve.head_at(flow):.3g} at the duty flow, and pumps.head_m "
            f"is {head_m:g}. Is it in other units? {_HEAD_CURE}"
        )


def load_curve(path: Path) -> PumpCurve:
    """From any file that has the section, such as another station's."""
    table = read_toml(path).get(SECTION)
    if not table or not isinstance(table, dict):
        raise InputError(f"{path}: has no curve. Write [{SECTION}], then: {'; '.join(EXAMPLE[:2])}")
    if errors := curve_mistakes(table):
        raise InputError("\n".join(f"{path}: {error}" for error in errors))
    return PumpCurve(**table)
