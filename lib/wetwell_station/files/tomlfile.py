"""Reads a TOML file as people type and save it."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from wetwell_station.errors import InputError
from wetwell_station.files.textfile import read_text

MAX_BYTES = 256_000
MAX_DEPTH = 16

# Splits a file so that only what lies outside strings and comments is ever rewritten.
_PIECE = re.compile(
    r'''
      """(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z) | \'\'\'.*?(?:\'{3,5}|\Z)
    | "(?:\\[^\n]|[^"\\\n])*+" | '[^'\n]*+'
    | [#＃](?P<comment>[^\n]*)
    | ["“”„＂](?P<double>[^"“”＂\n]*+)["“”＂]
    | ['‘’＇](?P<single>[^'‘’＇\n]*+)['‘’＇]
    | ["'][^\n]*
    | (?P<syntax>[^"“”„＂'‘’＇#＃]+)
    ''',
    re.VERBOSE | re.DOTALL,
)
# What keyboards and web pages produce that Unicode normalisation leaves alone.
_LOOKALIKES = str.maketrans("−‐–ー。、", "----.,", "\u200b\ufeff")
_DEEP_KEY = re.compile(rf"(?:\.[^.,=\n]*+){{{MAX_DEPTH}}}")

# (what the line looks like, cure). The first match is offered.
_CURES = (
    (r"^```", "Delete this line: it is a code fence, not part of the file."),
    (r"=\s*[-+]?\d+,\d{3}\b", "Write numbers with no thousands comma, and decimals with a point."),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point, as in 0.30."),
    (r"=\s*(#.*)?$", "Put a value after the =, or delete the line."),
    (r"(?i)=\s*(true|false|yes|no|on|off)\s*(#.*)?$", "Write true or false, in small letters."),
    (r"=\s*[-+]?(0\d|\.\d|\d+\.(?!\d))", "Write a number as in 0.5 or 12."),
    (r"=\s*[-+]?[\d.]+\s*[^\d\s.#]", 'Write a number without its unit, or a time in quotes: "6h".'),
    (r'=\s*"[^"]*\\', "Write / for each \\ in a path, or put it in single quotes."),
    (r"""=\s*("[^"]*|'[^']*)$""", "Close the quotes."),
    (r"=\s*[^\W\d]", 'Put text in quotes, as in name = "MP-1".'),
    (r"^\[", "Write a heading in square brackets on a line of its own, as in [well]."),
    (r"", "Write one key = value on each line, and close every quote and bracket."),
)


def read_toml(path: Path) -> dict[str, Any]:
    text = _PIECE.sub(_as_toml, read_text(path, MAX_BYTES))
    too_deep = InputError(f"{path}: tables or lists are nested more than {MAX_DEPTH} deep.")
    # Checked first because the parser's work grows with the square of a dotted key's length.
    if _DEEP_KEY.search(_PIECE.sub(lambda piece: piece["syntax"] or "", text)):
        raise too_deep
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, path)) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits.") from None
    if not _fits(table, MAX_DEPTH):
        raise too_deep
    return table


def _as_toml(piece: re.Match[str]) -> str:
    match piece.lastgroup:
        case "syntax":
            return unicodedata.normalize("NFKC", piece[0]).translate(_LOOKALIKES)
        case "comment":
            return f"#{piece['comment']}"
        case "double":
            return f'"{piece["double"]}"'
        case "single":
            return f"'{piece['single']}'"
    return piece[0]


def _fits(value: object, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return True
    items = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(_fits(item, depth - 1) for item in items)


def _explain(error: str, text: str, path: Path) -> str:
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+)", error)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:100]
    if re.search("twice|overwrite|Duplicate", error):
        cure = "This is already in the file. Keep one of the two."
    else:
        cure = next(cure for pattern, cure in _CURES if re.search(pattern, line))
    return f"{path} line {number}: cannot read `{line}`. {cure}"
