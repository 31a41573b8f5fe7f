"""What is said to the technician, and what they answer. Every question takes one line."""

import select
import sys
import unicodedata
from collections.abc import Collection

from wetwell_station.language import tr

_WORDS = {"yes": "y", "no": "n", "skip": "s", "fail": "f", "quit": "q", "retry": "r"}


class Stopped(Exception):
    """The technician has quit, or there are no more answers."""


class Skipped(Exception):
    """With the technician's note."""


class Failed(Exception):
    """By the technician's word, with their note."""


class Problem(Exception):
    """What the check found wrong, and the cure. It can be tried again."""


def say(text: str) -> None:
    print(text, flush=True)


def read(prompt: str) -> str:
    """Piped answers are echoed, so that the output reads as a conversation."""
    typed = sys.stdin is not None and sys.stdin.isatty()
    print(f"? {prompt}", end=" " if typed else "\n", flush=True)
    line = sys.stdin.buffer.readline() if sys.stdin else b""
    if not line:
        raise Stopped
    text = line.decode(sys.stdin.encoding, errors="replace").strip()
    if not typed:
        say(f"> {text}")
    return text


def answer(prompt: str) -> tuple[str, str]:
    """The first word and the rest. Skip, fail and quit are taken at any question."""
    first, note = [*read(prompt).split(maxsplit=1), "", ""][:2]
    word = unicodedata.normalize("NFKC", first).lower()
    word = _WORDS.get(word, word)
    if word == "q":
        raise Stopped
    if word in ("s", "f"):
        raise (Skipped if word == "s" else Failed)(note)
    return word, note


def choose(prompt: str, choices: Collection[str]) -> tuple[str, str]:
    while (given := answer(prompt))[0] not in choices:
        say(tr("Give one of the answers in brackets."))
    return given


def ready(text: str) -> None:
    choose(f"{text} {tr('[Enter, s skip, f fail, q quit]')}", ("", "y"))


def confirm(question: str) -> None:
    """Enter alone is no answer here, so that nothing passes by habit."""
    word, note = choose(f"{question} {tr('[y yes, n no, s skip, q quit]')}", ("y", "n"))
    if word == "n":
        raise Problem(f"{tr('Answered no: {question}', question=question)} {note}".strip())


def cut_short() -> bool:
    """Whether Enter has been pressed at a terminal. Piped lines wait for their questions."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit() and msvcrt.getwch() == "\r"
    return bool(select.select([sys.stdin], [], [], 0)[0] and sys.stdin.buffer.readline())
