"""Values that were typed another way, but can mean only one thing.

Each function returns anything else as it came, for its caller to refuse.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_NUMBER = re.compile(r"[-+]?[0-9]{1,15}(?P<fraction>\.[0-9]{1,15})?")


def as_number(value: Any) -> Any:
    """`"1200"` is 1200. `"1,200"` might be 1.2."""
    if isinstance(value, str) and (number := _NUMBER.fullmatch(_plain(value))):
        return float(number[0]) if number["fraction"] else int(number[0])
    return value


def as_choice(value: Any, choices: Iterable[str]) -> Any:
    """`"PRESSURE"` is `"pressure"`."""
    if not isinstance(value, str):
        return value
    return next((each for each in choices if _plain(each) == _plain(value)), value)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()
