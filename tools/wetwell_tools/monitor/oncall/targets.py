"""Who is to be told of what, and when, as the secrets file has it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from wetwell_tools.monitor.oncall.subjects import MINOR, SEVERITIES
from wetwell_tools.secrets_file import DAYS, KEYS, Secrets

DAY_MIN = 24 * 60


@dataclass(frozen=True)
class Route:
    """By default everything, at once."""

    groups: tuple[str, ...] = ()
    severity: int = MINOR
    from_min: int = 0
    to_min: int = DAY_MIN
    days: tuple[str, ...] = DAYS
    after_s: int = 0

    def takes(self, group: str | None, severity: int) -> bool:
        """The monitor's own troubles have None for a group, and concern every group."""
        ours = not self.groups or group is None or group in self.groups
        return ours and severity <= self.severity

    def on_duty(self, moment: datetime) -> bool:
        """A shift that passes midnight belongs to the day on which it begins."""
        since_start = moment - timedelta(minutes=self.from_min)
        length_min = (self.to_min - self.from_min) % DAY_MIN or DAY_MIN
        within = 60 * since_start.hour + since_start.minute < length_min
        return within and DAYS[since_start.weekday()] in self.days


@dataclass(frozen=True)
class Target:
    url: str = field(repr=False)
    label: str = "notify.urls"
    """Stands for the URL wherever people can read it."""
    routes: tuple[Route, ...] = (Route(),)
    repeat_s: int = 60 * KEYS["notify.repeat_min"][0]
    repeats: int = KEYS["notify.repeats"][0]
    is_log: bool = False
    """A log gets each notice once, muted or not."""

    @property
    def id(self) -> str:
        return sha256(self.url.encode()).hexdigest()[:8]

    def on_duty(self, now: int) -> list[Route]:
        moment = datetime.fromtimestamp(now)
        return [route for route in self.routes if route.on_duty(moment)]


def targets_of(secrets: Secrets) -> list[Target]:
    """A URL that is given several times is one target, with several routes."""
    tables = {
        "notify.urls": [{"url": url} for url in secrets["notify.urls"]],
        "notify.targets": secrets["notify.targets"],
    }
    found: dict[str, tuple[str, list[Route]]] = {}
    for key, entries in tables.items():
        for number, entry in enumerate(entries, 1):
            _, routes = found.setdefault(entry["url"], (f"{key} number {number}", []))
            routes.append(_route(entry))
    repeating = 60 * secrets["notify.repeat_min"], secrets["notify.repeats"]
    return [Target(url, label, tuple(routes), *repeating) for url, (label, routes) in found.items()]


def _route(entry: dict[str, Any]) -> Route:
    times = (time.split(":") for time in entry.get("hours", "00:00-24:00").split("-"))
    from_min, to_min = (60 * int(hour) + int(minute) for hour, minute in times)
    return Route(
        tuple(entry.get("groups", ())),
        SEVERITIES[entry.get("severity", "minor")],
        from_min,
        to_min,
        tuple(entry.get("days", DAYS)),
        60 * entry.get("after_min", 0),
    )
