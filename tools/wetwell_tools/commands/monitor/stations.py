"""wetwell stations"""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument

from wetwell_tools.commands.monitor.monitoring import DATABASE, Database
from wetwell_tools.terminal import console

MOST_NAMED = 20


def stations(
    file: Annotated[Path, Argument(metavar="FILE.csv", help="The list, as Excel saves it.")],
    database: Database = DATABASE,
) -> None:
    """Load the list of stations, with addresses and groups.

    It replaces the list before it. The monitor may be running.
    """
    from wetwell_tools.monitor import fleet, places
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.monitor.station_list import read_list

    listed = read_list(file)
    with opened(database, "rwc") as stored:
        count = places.store(stored, listed.places, str(file), int(time.time()), listed.ratings)
        members = [member for member in fleet.members(stored) if not member.retired]
    console().print(f"Stations listed in {database}: {count}.", markup=False, soft_wrap=True)
    _name("Columns not read", listed.unread)
    _name("Listed, but never reported", [each.name for each in members if each.never_reported])
    _name("Reporting, but not listed", [each.name for each in members if not each.place])


def _name(what: str, names: list[str]) -> None:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    if names:
        text = f"{what}: {', '.join(names[:MOST_NAMED])}{more}."
        console().print(text, style="yellow", markup=False, soft_wrap=True)
