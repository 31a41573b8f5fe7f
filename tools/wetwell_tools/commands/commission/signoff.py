"""wetwell commission"""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from wetwell_station.errors import InputError
from wetwell_station.files.durations import parse_duration
from wetwell_station.station import load_station
from wetwell_tools.commission.link import Port, connected
from wetwell_tools.terminal import FAILED


def commission(
    port: Port,
    station_file: Annotated[
        Path | None, Argument(metavar="[STATION.toml]", help="Check the board against this too.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the record goes.")] = Path(),
    by: Annotated[str, Option(metavar="NAME", help="Who is doing the checks.")] = "",
    resume: Annotated[
        Path | None, Option(metavar="RECORD.json", help="Keep what passed in this record.")
    ] = None,
    wait: Annotated[str, Option(metavar="TIME", help="How long to watch for a change.")] = "2min",
) -> None:
    """Walk through the sign-off list, and write a dated record."""
    from wetwell_tools.commission.signoff.panel import Panel
    from wetwell_tools.commission.signoff.walk import sign_off

    if (wait_s := parse_duration(wait, "--wait")) < 1:
        raise InputError(f"--wait: must be 1s or more, not {wait}.")
    filed = load_station(station_file) if station_file else None
    name = os.fsencode(by).decode(errors="replace")
    with connected(port, lend=True) as link:
        panel = Panel(link, wait_s)
        if filed and filed.name != panel.station.name:
            raise InputError(
                f"{station_file} is for {filed.name}, and the board runs {panel.station.name}. "
                "Check the file and --port, or deploy it first."
            )
        if not sign_off(panel, station_file, out, name, resume):
            raise Exit(FAILED)
