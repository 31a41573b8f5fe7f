"""Lengths of time as users write them: 90s, 20min, 6h, 30d, 1h30min."""

import re
import unicodedata

from wetwell_station.errors import InputError

SECONDS = {"d": 86400, "h": 3600, "min": 60, "s": 1}
MAX_YEARS = 20
MAX_S = MAX_YEARS * 365.25 * SECONDS["d"]

_PART = re.compile(r"(\d+(?:\.\d+)?|\.\d+)\s*(d|h|min|s)\s*")
_WHOLE = re.compile(f"(?:{_PART.pattern})+")


def parse_duration(text: str, what: str) -> float:
    """Seconds. `what` is the option or key that the text came from, and begins any message."""
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    if re.fullmatch(r"0+(\.0+)?", plain):
        return 0.0
    if re.fullmatch(r"\d+(\.\d+)?", plain):
        raise InputError(f"{what}: {plain} needs a unit, as in {plain}s, {plain}min or {plain}h.")
    if plain.startswith("-"):
        raise InputError(f"{what}: {plain} is negative. Give a time of 0 or more.")
    if not _WHOLE.fullmatch(plain):
        raise InputError(
            f"{what}: cannot read {text!r} as a time. Write it like 90s, 20min, 1.5h or 30d."
        )
    seconds = sum(float(number) * SECONDS[unit] for number, unit in _PART.findall(plain))
    if seconds > MAX_S:
        raise InputError(f"{what}: {plain} is longer than the limit of {MAX_YEARS} years.")
    return seconds


def format_duration(seconds: float) -> str:
    """Rounded to at most two neighbouring units, such as "2h 5min"."""
    for major, minor in (("d", "h"), ("h", "min"), ("min", "s")):
        # Judged on whole seconds, so that 59.99 s is a minute and not "60s".
        if round(seconds) >= SECONDS[major]:
            whole, rest = divmod(round(seconds / SECONDS[minor]), SECONDS[major] // SECONDS[minor])
            if major == "h" and whole == 24:
                return "1d"
            return f"{whole}{major} {rest}{minor}" if rest else f"{whole}{major}"
    return f"{round(seconds, 1):g}s"
