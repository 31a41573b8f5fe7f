"""What each trouble is called, and how much it matters."""

from functools import lru_cache

from wetwell import alarms
from wetwell_station import glossary
from wetwell_station.language import alarm_title, tr
from wetwell_tools.monitor.troubles import DEAF, NAME_CLASH, NEVER_REPORTED, NO_BROKER, SILENT

URGENT, ALARM, MINOR = range(3)
SEVERITIES = {"urgent": URGENT, "alarm": ALARM, "minor": MINOR}

# Worst first: sewage is about to escape, or nobody would know if it were.
_URGENT = (alarms.HIGH_WATER, alarms.NO_PUMP_AVAILABLE, alarms.MAIN_BLOCKED, NO_BROKER, DEAF)
_MINOR = ("gap", "events_lost", NEVER_REPORTED)


@lru_cache(1024)
def severity(subject: str) -> int:
    """An alarm from a newer firmware is taken seriously."""
    if subject in _URGENT:
        return URGENT
    declared_minor = subject in glossary.names_for() and glossary.describe(subject)[1] == "minor"
    return MINOR if declared_minor or subject in _MINOR else ALARM


def rank(subject: str) -> int:
    """Lower is worse."""
    return _URGENT.index(subject) if subject in _URGENT else len(_URGENT) + severity(subject)


def subject_text(subject: str) -> str:
    return {
        SILENT: tr("Not reporting"),
        NO_BROKER: tr("The monitor cannot reach the broker"),
        DEAF: tr("The monitor is connected to the broker but hears nothing"),
        NAME_CLASH: tr("Two boards report under this name"),
        NEVER_REPORTED: tr("On the station list, but has never reported"),
        "gap": tr("Some events were lost"),
        "events_lost": tr("Some events were lost"),
        "crash": tr("The controller crashed and restarted"),
        "rollback": tr("An update failed and was rolled back"),
    }.get(subject) or alarm_title(subject)


def headline(station: str, subject: str, over: bool, times: int) -> str:
    text = one_line(subject_text(subject))
    if over:
        text = tr("Cleared: {alarm}", alarm=text)
    if times > 1:
        text += " " + tr("(raised {count} times)", count=times)
    return f"{station}: {text}" if station else text


def one_line(text: str) -> str:
    """So that nobody's text can pass for another line of a notice, or steer a terminal."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
