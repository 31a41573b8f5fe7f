"""The one place that opens and decodes users' files."""

import codecs
import re
from pathlib import Path

from wetwell_station.errors import InputError

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
# The non-ASCII characters of Western text, which has few of them in a row.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0-\xff€‘’“”„–—…•™œŠšŽž]|[^\x00-\x7f]{4}")
_JAPANESE_WORD = re.compile(r"[\u3000-\u9fff\uff01-\uff5e]+")
_FENCED = re.compile(r"(\s*)```\w*[ \t]*(\n.*\n)```\s*", re.DOTALL)
_RARER_CODE_PAGES = ["cp1250", "cp1251", "cp850", "mac_roman", "euc_jp", "gbk", "cp949"]


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text, whatever its encoding, with every line ending in a line feed."""
    return decode(read_bytes(path, limit_bytes), str(path))


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file inside it.")
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        hint = " `wetwell examples` writes that folder." if path.parts[:1] == ("examples",) else ""
        raise InputError(f"{path}: no such file. Check the name and the folder.{hint}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path} cannot be read: {reason}.") from None
    if len(data) > limit_bytes:
        raise InputError(f"{path} is larger than the limit of {_size(limit_bytes)}.")
    return data


def decode(data: bytes, source: str) -> str:
    text = _utf16(data, source) or _utf8(data, source)
    if text is None:
        text = _legacy(data, source)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS-era loggers end a file with Ctrl-Z
    if _CONTROL.search(text):
        raise _not_text(source)
    if not text.strip():
        raise InputError(f"{source} is empty.")
    return _without_fence(text.replace("\r\n", "\n").replace("\r", "\n"))


def _without_fence(text: str) -> str:
    """Text copied from a web page may bring its code fence. The lines keep their numbers."""
    fenced = _FENCED.fullmatch(text)
    return fenced[1] + fenced[2] if fenced else text


def _utf16(data: bytes, source: str) -> str | None:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data:
        # Digits and line ends have a zero high byte, and its side gives the byte order.
        little_endian = data[1::2].count(0) > data[::2].count(0)
        encoding = "utf-16-le" if little_endian else "utf-16-be"
        if data.count(0) < len(data) / 8:
            raise _not_text(source)
    else:
        return None
    text = _attempt(data, encoding)
    if text is None:
        raise _not_text(source)
    return text


def _utf8(data: bytes, source: str) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    # Reading damaged UTF-8 as a code page would garble the characters that are still sound.
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    if data.startswith(codecs.BOM_UTF8) or sound >= 2 * broken:
        raise InputError(
            f"{source} line {line}: a character is not UTF-8 like the rest. Type it again."
        )
    return None


def _legacy(data: bytes, source: str) -> str:
    """Many short texts are valid in both Shift-JIS and cp1252, so the likelier reading wins."""
    japanese = _attempt(data, "cp932") or ""
    longest_word = max(map(_everyday_characters, set(_JAPANESE_WORD.findall(japanese))), default=0)
    if longest_word >= 2:
        return japanese
    western = _attempt(data, "cp1252")
    if western and not _NOT_WESTERN.search(western):
        return western
    return japanese if longest_word else _detect(data, source)


def _everyday_characters(word: str) -> int:
    """Accented letters misread as Shift-JIS turn into rare kanji, whose lead bytes are high."""
    return sum(character.encode("cp932")[0] < 0xA0 for character in word)


def _detect(data: bytes, source: str) -> str:
    from charset_normalizer import from_bytes

    # Rows of figures say nothing about the encoding and would drown the words that do.
    words = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = from_bytes(words[:20_000], cp_isolation=_RARER_CODE_PAGES).best()
    if best and best.coherence >= 0.5 and (text := _attempt(data, best.encoding)):
        return text
    raise InputError(f"{source}: cannot tell which encoding it is in. Save it as UTF-8.")


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _not_text(source: str) -> InputError:
    return InputError(f"{source} is not a text file. Save it as plain text in UTF-8.")


def _size(count: int) -> str:
    return f"{count / 1e6:g} MB" if count >= 1e6 else f"{count / 1e3:g} kB"
