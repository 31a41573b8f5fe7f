"""Dates and times of day, as one cell spells them."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_YEAR_BEFORE_ERA = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}
_ERA = "|".join(_YEAR_BEFORE_ERA)
_STAMP = re.compile(
    rf"""(?:{_WEEKDAY},?\ )?
    (?P<date>
        (?:{_ERA})?\d{{1,4}}(?P<mark>[-/.])\d\d?(?P=mark)(?:\d{{4}}|\d\d?)(?!\d)
      | (?:{_ERA})?\ ?\d{{1,4}}\ ?年\ ?\d\d?\ ?月\ ?\d\d?\ ?日
      | \d\d?[-/ ]{_MONTH}[-/ ](?:\d{{4}}|\d\d)
      | {_MONTH}\ \d\d?,?\ \d{{4}}
      | (?:19|20)\d\d[01]\d[0-3]\d
    )
    (?:\ ?\(\w+\))?  # a weekday
    [,t_\s]*(?P<clock>.*)""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"""(?P<before>午前|午後)?\ ?
    (?P<h>\d{1,4})
    (?: [:時](?P<min>[0-5]?\d)(?:[:分](?P<s>[0-5]?\d(?:[.,]\d+)?))?[分秒]? | 時 | (?=\ ?[ap]) )
    \ ?(?P<after>[ap]\.?m\.?)?
    \ ?(?P<zone>z|utc|gmt|jst|(?:utc|gmt)?(?P<zone_h>[-+]\d\d?):?(?P<zone_min>\d\d)?)?""",
    re.VERBOSE | re.IGNORECASE,
)


class Clock(NamedTuple):
    seconds: float
    """Since midnight. 24:00 is the end of the day."""
    offset_s: int | None = None
    """Ahead of UTC."""


def split_stamp(cell: str) -> tuple[str, str] | None:
    """The date, and whatever follows it."""
    match = _STAMP.fullmatch(cell)
    if not match:
        return None
    clock = match["clock"]
    if clock.isdigit() and len(clock) in (4, 6):  # 20250401T0930
        clock = ":".join(re.findall("..", clock))
    return match["date"], clock


def parse_date(text: str, order: str) -> date | None:
    """None if there is no such day. The order counts only where the text leaves it open."""
    text = text.lower()
    parts = re.findall(r"\d+", text)
    if text.isdigit():
        parts, order = [text[:4], text[4:6], text[6:]], "ymd"
    elif name := re.search(_MONTH, text):
        parts, order = [str(_MONTHS.index(name[0][:3]) + 1), *parts], "mdy"
    elif era := re.match(_ERA, text):
        parts[0], order = str(_YEAR_BEFORE_ERA[era[0]] + int(parts[0])), "ymd"
    elif len(parts[0]) == 4 or "年" in text:
        order = "ymd"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    full_year = int(year) + (2000 if len(year) == 2 else 0)
    try:
        return date(full_year, int(month), int(day)) if 1900 <= full_year < 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=2048)  # a record repeats the same times every day
def parse_clock(text: str) -> Clock | None:
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hour = int(match["h"])
    if half := (match["before"] or match["after"] or "").lower():
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half.startswith(("p", "午後")) else 0)
    seconds = float((match["s"] or "0").replace(",", "."))
    return Clock(3600 * hour + 60 * int(match["min"] or 0) + seconds, _offset_s(match))


def _offset_s(match: re.Match[str]) -> int | None:
    if hours := match["zone_h"]:
        size = 3600 * abs(int(hours)) + 60 * int(match["zone_min"] or 0)
        return -size if hours.startswith("-") else size
    if zone := match["zone"]:
        return 9 * 3600 if zone.lower() == "jst" else 0
    return None
