"""wetwell inspect"""

import time
from datetime import date
from typing import Annotated

from typer import Argument, Option

from wetwell_station.errors import InputError
from wetwell_tools.commands.monitor.monitoring import DATABASE, Database
from wetwell_tools.commands.monitor.oncall import Who, login_name
from wetwell_tools.terminal import AsJson

WORK_HELP = "inspection (default), service, overhaul, new-pump, new-panel, new-sensor or installed."


def inspect(
    station: Annotated[str | None, Argument(metavar="[STATION]", help="Default: all.")] = None,
    pump: Annotated[str, Option(metavar="NUMBER", help="Default: the whole station.")] = "",
    insulation: Annotated[str, Option(metavar="MEGOHMS", help="Resistance to earth.")] = "",
    voltage: Annotated[str, Option(metavar="VOLTS", help="With the pump running.")] = "",
    current: Annotated[str, Option(metavar="AMPS", help="With the pump running.")] = "",
    hours: Annotated[str, Option(metavar="H", help="Default: the controller's meter.")] = "",
    notes: Annotated[str, Option(metavar="TEXT", help="Up to 2,000 characters.")] = "",
    work: Annotated[str, Option(metavar="KIND", help=WORK_HELP)] = "",
    day: Annotated[str, Option("--date", metavar="YYYY-MM-DD", help="Default: today.")] = "",
    who: Who = None,
    remove: Annotated[int | None, Option(metavar="NUMBER", help="Remove a wrong record.")] = None,
    service_hours: Annotated[int, Option(min=1, help="Run hours between services.")] = 4000,
    as_json: AsJson = False,
    database: Database = DATABASE,
) -> None:
    """Record an inspection, or show the records and what is due.

    Given nothing to record, it shows one station's upkeep, or what needs attention at all of them.
    """
    from wetwell_tools.monitor import fleet
    from wetwell_tools.monitor.database import opened
    from wetwell_tools.monitor.upkeep import entry, printing, records
    from wetwell_tools.monitor.upkeep.summary import upkeep_of

    typed = {"insulation": insulation, "voltage": voltage, "current": current, "hours": hours}
    typed |= {"notes": notes, "work": work}
    recording, removing = any(typed.values()), remove is not None
    if recording and removing:
        raise InputError("--remove: it takes nothing to record. Use two commands.")
    if (pump or day) and not recording:
        flag = "--pump" if pump else "--date"
        raise InputError(f"{flag}: there is nothing to record. Add a reading, --notes or --work.")
    if station is None and (recording or removing):
        raise InputError("STATION is missing. Give its name, as in: wetwell inspect MP-1 ...")

    now, today, news = int(time.time()), date.today(), ""
    with opened(database, "rw" if recording or removing else "ro") as stored:
        if station is None:
            members = (each for each in fleet.members(stored) if not each.retired)
            found = {each.name: upkeep_of(stored, each, today, service_hours) for each in members}
        else:
            member = fleet.member(stored, station)
            if recording:
                typed |= {"pump": pump, "date": day}
                record = entry.read(typed, member, who or login_name(), today)
                news = f"Recorded as number {records.add(stored, member, record, now)}."
            elif remove is not None:
                records.remove(stored, member, remove, who or login_name(), now)
                news = f"Removed number {remove}."
            found = {station: upkeep_of(stored, member, today, service_hours)}
    if as_json:
        printing.as_json(found)
    elif station is None or news:
        printing.attention(found, news)
    else:
        printing.in_full(station, found[station])
