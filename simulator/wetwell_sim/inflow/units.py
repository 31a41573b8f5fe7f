"""Units of flow and of elapsed time, as headings spell them in English and Japanese."""

import re
from typing import NamedTuple

from wetwell_sim.inflow.table import plain
from wetwell_station.errors import InputError
from wetwell_station.files.durations import SECONDS

_TIME = (
    r"(?:(?P<s>s(?:ec(?:ond)?s?)?|秒)|(?P<min>min(?:ute)?s?|分)"
    r"|(?P<h>h(?:(?:ou)?rs?)?|時間?)|(?P<d>d(?:ays?)?|日))"
)
# The look-behinds keep ML/d, gal/min, 千m3/日 and 1000 m3/d from passing as plain litres or m3.
_FLOW = re.compile(
    r"(?<![a-z千万百])(?<!10)(?<!00)(?<!10[ _])(?<!00[ _])(?<!10\^\d )(?<!10\d )"
    r"(?:(?P<m3>m\^?3|立方メートル|立米)|l(?:it(?:re|er)s?)?|リットル)"
    rf"(?:[ _]*(?:/|per|毎)[ _]*|[ _p]?){_TIME}(?:-1)?(?![a-z])",
    re.IGNORECASE,
)
_ELAPSED = re.compile(
    rf"(?:(?:elapsed[ _]?time|elapsed|time|t|経過時間|経過|時間|時刻)[ _]*(?:in )?)?"
    rf"[(\[/]?{_TIME}[)\]]?",
    re.IGNORECASE,
)


class FlowUnit(NamedTuple):
    name: str
    m3_min: float


def find_flow_unit(text: str) -> FlowUnit | None:
    match = _FLOW.search(text)
    return _flow_unit(match) if match else None


def is_flow_unit(text: str) -> bool:
    return bool(_FLOW.fullmatch(text))


def parse_flow_unit(text: str) -> FlowUnit:
    if match := _FLOW.fullmatch(plain(text)):
        return _flow_unit(match)
    raise InputError(
        f"--inflow-unit: {text!r} is not a unit of flow. "
        "Use m3/s, m3/min, m3/h, m3/d, L/s, L/min, L/h or L/d."
    )


def elapsed_unit_s(heading: str) -> int | None:
    """The seconds in one unit of a column headed `time_min`, `Elapsed (h)` or `hours`."""
    match = _ELAPSED.fullmatch(heading)
    return SECONDS[_time_unit(match)] if match else None


def _flow_unit(match: re.Match[str]) -> FlowUnit:
    volume, m3 = ("m3", 1.0) if match["m3"] else ("L", 0.001)
    time = _time_unit(match)
    return FlowUnit(f"{volume}/{time}", m3 * 60 / SECONDS[time])


def _time_unit(match: re.Match[str]) -> str:
    return next(unit for unit in SECONDS if match[unit])
