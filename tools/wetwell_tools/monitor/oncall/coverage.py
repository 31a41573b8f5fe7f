"""Finds the holes in a rota: alarms that would reach nobody."""

import sqlite3
from collections.abc import Iterator
from datetime import datetime, timedelta

from wetwell_station.errors import suggest
from wetwell_tools.monitor.oncall.subjects import ALARM
from wetwell_tools.monitor.oncall.targets import Route, Target

A_MONDAY = datetime(2024, 1, 1)


def groups(db: sqlite3.Connection) -> set[str]:
    rows = db.execute(
        """SELECT station_group FROM places UNION SELECT '' FROM stations
        WHERE NOT retired AND name NOT IN (SELECT name FROM places)"""
    )
    return {row[0] for row in rows} or {""}


def holes(targets: list[Target], groups: set[str]) -> Iterator[str]:
    """`groups` are those that stations are in, with "" for a station in none."""
    routes = [route for target in targets for route in target.routes]
    for target in targets:
        for group in sorted({name for route in target.routes for name in route.groups} - groups):
            hint = suggest(group, sorted(groups - {""}), "Check the station list.")
            yield f"{target.label}: no station is in the group {group!r}. {hint}"
    for group in sorted(groups) if routes else []:
        if moment := _uncovered([route for route in routes if route.takes(group, ALARM)]):
            whose = f"the group {group!r}" if group else "a station in no group"
            yield f"No target takes alarms from {whose} on {moment:%A at %H:%M}. Add one."


def _uncovered(routes: list[Route]) -> datetime | None:
    """A hole can only begin with the week, or as a shift ends."""
    ends = sorted({0, *(route.to_min for route in routes)})
    moments = (A_MONDAY + timedelta(days=day, minutes=end) for day in range(7) for end in ends)
    return next((at for at in moments if not any(route.on_duty(at) for route in routes)), None)
