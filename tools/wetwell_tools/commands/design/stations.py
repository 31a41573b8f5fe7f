"""wetwell init, examples, check"""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wetwell.settings import DERIVED
from wetwell_station import resources
from wetwell_station.errors import InputError, suggest
from wetwell_station.files.outputs import check_outputs
from wetwell_station.glossary import SETTINGS
from wetwell_station.language import tr
from wetwell_station.review import review
from wetwell_station.sizing.rules import contract_kw
from wetwell_station.station import load_station
from wetwell_tools.commands.design.duty_table import duty_json, print_duty_points
from wetwell_tools.terminal import AsJson, StationFile, console, print_json

EXAMPLES = {path.stem: path for path in sorted((resources.EXAMPLES / "stations").glob("*.toml"))}


def init(
    path: Annotated[Path, Argument(metavar="[STATION.toml]", help="The file to write.")] = Path(
        "station.toml"
    ),
    like: Annotated[str, Option(help=f"Start from: {', '.join(EXAMPLES)}.")] = "mp-single",
    name: Annotated[str | None, Option(help="The station's name.")] = None,
) -> None:
    """Write a commented station file to edit."""
    from wetwell_station.stationfile import write_station

    if like not in EXAMPLES:
        raise InputError(f"--like: there is no example {like}. {suggest(like, EXAMPLES)}")
    station = load_station(EXAMPLES[like]).changed(
        {"panel.backup_relay": True, "panel.hard_wired_hand": True}
    )
    write_station(station if name is None else station.changed({"name": name}, "--name"), path)
    console().print(f"Wrote {path}. Edit it, then run: wetwell check {path}", soft_wrap=True)


def examples(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="A new folder.")] = Path("examples"),
) -> None:
    """Copy out the example stations, scenarios and networks. The docs refer to them."""
    try:
        shutil.copytree(resources.EXAMPLES, folder)
    except FileExistsError:
        raise InputError(f"{folder}: already exists. Name a new folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error}). Choose another.") from None
    console().print(f"Wrote {folder}. Try: wetwell run {folder / 'scenarios'}", soft_wrap=True)


def check(
    station_file: StationFile,
    as_json: AsJson = False,
    report: Annotated[
        Path | None,
        Option(
            metavar="FILE.html",
            help="Write the review, with the well's section and the pump's curves.",
        ),
    ] = None,
) -> None:
    """Validate a station file and review its design."""
    station = load_station(station_file)
    findings = review(station)
    contract = contract_kw(station["pumps.motor_kw"], station.limit)
    if report:
        from wetwell_tools.commands.design.pages import write_review

        check_outputs({"--report": report}, [station_file])
        write_review(report, station, findings)
    if as_json:
        print_json(
            {
                "station": station.name,
                "settings": station.settings,
                "contract_kw": contract,
                "storage_m3": station.storage_m3,
                **duty_json(station),
                "warnings": [vars(finding) for finding in findings],
            }
        )
        return
    out = console()
    out.print(
        tr(
            "{name} is valid: {mode}, {sensor}, {pumps} x {kw:g} kW, limit {limit}",
            name=station.name,
            mode=tr(station["mode"].replace("_", " ")),
            sensor=tr(station["level_sensor.type"]),
            pumps=station.pump_count,
            kw=station["pumps.motor_kw"],
            limit=station.limit,
        )
    )
    for key, _, default, _ in SETTINGS:
        if default is DERIVED and key not in station.given and station[key] is not None:
            out.print(f"  {key} = {station[key]} {tr('(worked out)')}", style="dim")
    out.print(f"  {tr('Contract power')}: {contract} kW", style="dim")
    out.print(f"  {tr('Emergency storage')}: {station.storage_m3:.2f} m³", style="dim")
    print_duty_points(station, out)
    for finding in findings:
        out.print(str(finding), style="yellow")
