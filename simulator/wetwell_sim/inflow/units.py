"""Units of flow, volume and elapsed time, as headings spell them in English and Japanese."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from wetwell_sim.inflow.table import plain
from wetwell_station.errors import InputError
from wetwell_station.files.durations import SECONDS

_GALLON_M3 = {"US": 0.003785411784, "imp": 0.00454609}
# name: (m3, or gallons for the gallon's family; spellings). A plural's s is never a second.
_VOLUMES = {
    "m3": (1.0, r"m\^?3|立方メートル|立米|cubic[ _]met(?:re|er)s?+"),
    "L": (0.001, r"lit(?:re|er)s?+|l|リットル"),
    "kL": (1.0, r"kl|kilolit(?:re|er)s?+"),
    "ML": (1000.0, r"(?-i:M)l|megalit(?:re|er)s?+"),
    "ft3": (0.028316846592, r"ft\^?3|cf|cu\.? ?ft|cubic[ _]f(?:ee|oo)t"),
    "gal": (1.0, r"gal(?:lon)?+s?+"),
    "kgal": (1e3, r"kgal"),
    "Mgal": (1e6, r"mgal|(?-i:MG)|million[ _]gallons?+"),
}
_SHORT_RATES = {
    "gpm": ("gal", "min"),
    "gph": ("gal", "h"),
    "gpd": ("gal", "d"),
    "mgd": ("Mgal", "d"),
    "mld": ("ML", "d"),
    "lpm": ("L", "min"),
    "cfm": ("ft3", "min"),
    "cms": ("m3", "s"),
    "cmh": ("m3", "h"),
    "cmd": ("m3", "d"),
}
# A superscript is an ordinary digit by now, so 10³ arrives as 103.
_MULTIPLES = {"千": 1e3, "万": 1e4, "百万": 1e6, "1000": 1e3, "1,000": 1e3}
_MULTIPLES |= {"103": 1e3, "10^3": 1e3, "10^6": 1e6}

_TIME = (
    r"(?:(?P<s>s(?:ec(?:ond)?s?)?|秒)|(?P<min>min(?:ute)?s?|分)"
    r"|(?P<h>h(?:(?:ou)?rs?)?|時間?)|(?P<d>d(?:ays?)?|日))"
)
_NATION = r"u\.?s\.?|imp(?:erial|\.)?|uk"
# The look-behinds keep mL/min and 100 m3/d from passing as plain litres or m3.
_START = (
    r"(?<![a-z千万百])(?<!10)(?<!00)(?<!10[ _])(?<!00[ _])(?<!10\^\d )(?<!10\d )"
    rf"(?:(?:[x×] ?)?(?<![\d.,])(?P<multiple>{'|'.join(map(re.escape, _MULTIPLES))})[ _]?)?"
    rf"(?:(?P<nation>{_NATION}|i(?=g|mg))[ _]?)?"
)
_VOLUME = "|".join(f"(?P<{name}>{spelling})" for name, (_, spelling) in _VOLUMES.items())
_END = rf"(?![a-z])(?:[ _,]*(?P<bracket>\()?(?P<nation_after>{_NATION})(?![a-z])(?(bracket)\)))?"
_FLOW = re.compile(
    rf"{_START}(?:(?P<short>{'|'.join(_SHORT_RATES)})|(?:{_VOLUME})"
    rf"(?:[ _]*(?:/|per|毎)[ _]*(?:(?P<count>[1-9]\d{{0,3}})[ _-]?)?|[ _p]?){_TIME}(?:-1)?){_END}",
    re.IGNORECASE,
)
_AMOUNT = re.compile(rf"(?<!/){_START}(?:{_VOLUME})(?!/l|\d){_END}", re.IGNORECASE)
_FACTOR = re.compile(r"(?<![a-z])[x×*] ?\d", re.IGNORECASE)
_ELAPSED = re.compile(
    rf"(?:(?:elapsed[ _]?time|elapsed|time|t|経過時間|経過|時間|時刻)[ _]*(?:in )?)?"
    rf"[(\[/]?{_TIME}[)\]]?",
    re.IGNORECASE,
)

Gallon = Literal["", "usually US", "either"]
"""The doubt that is left when a unit does not say whose gallon it is."""


class FlowUnit(NamedTuple):
    name: str
    m3_min: float
    gallon: Gallon = ""
    per_interval: bool = False
    """As in m3 per 15 min."""


class VolumeUnit(NamedTuple):
    name: str
    m3: float
    gallon: Gallon = ""


Unit = FlowUnit | VolumeUnit


def find_flow_unit(text: str) -> FlowUnit | None:
    match = _FLOW.search(text)
    return _flow_unit(match) if match else None


def find_unit(text: str) -> Unit | None:
    if flow := find_flow_unit(text):
        return flow
    match = _AMOUNT.search(text)
    # A meter's "m3 x10" does not say whether the figures have been multiplied yet.
    if not match or _FACTOR.search(text.replace(match[0], "")):
        return None
    return _volume_unit(match)


def is_flow_unit(text: str) -> bool:
    return bool(_FLOW.fullmatch(text))


@lru_cache(maxsize=64)  # a unit may stand beside every figure
def as_unit(text: str) -> Unit | None:
    """The unit, if the text is nothing else."""
    if match := _FLOW.fullmatch(text):
        return _flow_unit(match)
    match = _AMOUNT.fullmatch(text)
    return _volume_unit(match) if match else None


def parse_unit(text: str) -> Unit:
    if unit := as_unit(plain(text)):
        return unit
    raise InputError(
        f"--inflow-unit: {text!r} is not a unit of flow or volume. Use a rate such as m3/h, L/s, "
        "ML/d, cfs, 'US gpm', 'imp gpm' or MGD, or a volume such as m3, L or 'US gal'."
    )


def parse_flow_unit(text: str) -> FlowUnit:
    unit = parse_unit(text)
    if isinstance(unit, VolumeUnit):
        raise InputError(f"--inflow-unit: {text!r} is a volume. Give a rate, such as m3/h.")
    return unit


def elapsed_unit_s(heading: str) -> int | None:
    """The seconds in one unit of a column headed `time_min`, `Elapsed (h)` or `hours`."""
    match = _ELAPSED.fullmatch(heading)
    return SECONDS[_time_unit(match)] if match else None


def _flow_unit(match: re.Match[str]) -> FlowUnit:
    name, time = _SHORT_RATES[match["short"].lower()] if match["short"] else ("", _time_unit(match))
    volume = _volume_unit(match, name)
    count = int(match["count"] or 1)
    period = f"{count}{time}" if count > 1 else time
    m3_min = volume.m3 * 60 / (count * SECONDS[time])
    return FlowUnit(f"{volume.name}/{period}", m3_min, volume.gallon, per_interval=count > 1)


def _volume_unit(match: re.Match[str], abbreviated: str = "") -> VolumeUnit:
    name = abbreviated or next(name for name in _VOLUMES if match[name])
    size = _VOLUMES[name][0]
    gallon: Gallon = ""
    if name.endswith("gal"):
        stated = (match["nation"] or match["nation_after"] or "").lower().replace(".", "")
        nation = "US" if stated in ("", "us") else "imp"
        size *= _GALLON_M3[nation]
        if not stated:
            # gpm and MGD are American usage; elsewhere they are mostly written igpm and IMGD.
            gallon = "usually US" if abbreviated or match["Mgal"] == "MG" else "either"
        if gallon != "either":
            name = f"{nation} {name}"
    if multiple := _MULTIPLES.get(match["multiple"]):
        name, size = f"{multiple:.0f} {name}", size * multiple
    return VolumeUnit(name, size, gallon)


def _time_unit(match: re.Match[str]) -> str:
    return next(unit for unit in SECONDS if match[unit])
