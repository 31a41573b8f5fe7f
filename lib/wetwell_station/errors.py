"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. The message names the file, key or line, and the cure; the exit status is 2."""


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest known word, or else `otherwise` or all of them."""
    choices = list(known)
    if nearest := get_close_matches(word, choices, n=1, cutoff=0.5):
        return f"Did you mean {nearest[0]}?"
    return otherwise or f"Use one of: {', '.join(choices)}."
