"""Every phrase that a person reads passes through here, so one catalogue can translate them all."""

import re

from wetwell.reasons import REASONS


def tr(phrase: str, /, **values: object) -> str:
    """The phrase in the reader's language, with its `{fields}` filled in.

    Given no values it leaves the fields as they are, for a page's script to fill in later.
    """
    return phrase.format(**values) if values else phrase


def alarm_title(name: str) -> str:
    """`pump1_thermal` as "Pump 1 thermal", and `high_water` as "High water"."""
    if match := re.fullmatch(r"pump(\d+)_(.+)", name):
        return tr("Pump {number} {alarm}", number=match[1], alarm=tr(match[2].replace("_", " ")))
    return tr(name.replace("_", " ").capitalize())


def reason_text(key: str) -> str:
    """Why a pump started, stopped or waits. A key from a newer firmware is shown as it is."""
    return tr(REASONS.get(key) or key.replace("_", " "))
