"""wetwell size"""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

from rich.table import Column, Table
from typer import Context, Option

from wetwell_station.curve.section import load_curve
from wetwell_station.files.durations import parse_duration
from wetwell_station.files.outputs import check_outputs
from wetwell_station.language import tr
from wetwell_station.sizing import design
from wetwell_station.sizing.site import Site
from wetwell_tools.commands.design.duty_table import duty_json, print_duty_points
from wetwell_tools.terminal import AsJson, console, print_json


def _in(unit: str, help_text: str) -> object:
    return Option(metavar=unit, help=help_text)


def size(
    context: Context,
    ground: Annotated[float, _in("M", "Elevation of the ground at the station.")],
    inlet: Annotated[float, _in("M", "Elevation of the inlet's invert.")],
    outlet: Annotated[float, _in("M", "Elevation of the main's invert at its outlet.")],
    length: Annotated[float, _in("M", "Length of the main.")],
    homes: Annotated[int | None, _in("N", "Homes served.")] = None,
    people: Annotated[int | None, _in("N", "People served; else 4 to a home.")] = None,
    inflow: Annotated[float | None, _in("M3_MIN", "The design inflow, if it is known.")] = None,
    summit: Annotated[float | None, _in("M", "Elevation of a high point in the main.")] = None,
    summit_at: Annotated[float | None, _in("M", "Its distance along the main.")] = None,
    kind: Annotated[str | None, _in("gp|manhole", "Default: gp for up to 7 homes.")] = None,
    mode: Annotated[str | None, _in("NAME", "As in a station file.")] = None,
    pump: Annotated[str | None, _in("TYPE", "centrifugal or positive_displacement.")] = None,
    sensor: Annotated[str | None, _in("TYPE", "pressure, bubbler or floats.")] = None,
    flow: Annotated[float | None, _in("M3_MIN", "One pump's flow.")] = None,
    bore: Annotated[int | None, _in("MM", "A manhole pump's bore.")] = None,
    motor: Annotated[float | None, _in("KW", "The motor, from the maker's chart.")] = None,
    main: Annotated[int | None, _in("MM", "The main's bore.")] = None,
    roughness: Annotated[int | None, _in("C", "Hazen-Williams. Default: 140 gp, else 110.")] = None,
    other_losses: Annotated[float | None, _in("M", "Default: 1 gp, else 2.")] = None,
    diameter: Annotated[int | None, _in("MM", "The well's diameter.")] = None,
    h2: Annotated[float | None, _in("M", "The least depth from stop to start.")] = None,
    h4: Annotated[float, _in("M", "The step up to the lag start level.")] = 0.2,
    hz: Annotated[int, _in("50|60", "The supply's frequency.")] = 50,
    rural: Annotated[bool, Option("--rural", help="Rural limits for water hammer.")] = False,
    name: Annotated[str, _in("TEXT", "The station's name.")] = Site.name,
    out: Annotated[Path | None, _in("STATION.toml", "Write a station file.")] = None,
    report: Annotated[Path | None, _in("FILE.html", "Write the calculation sheet.")] = None,
    as_json: AsJson = False,
    pumps: Annotated[int | None, _in("N", "Pumps fitted, up to 6.")] = None,
    limit: Annotated[
        int | None, _in("N", "How many may run at once. Default from 3: all but one.")
    ] = None,
    start_interval: Annotated[
        str | None, _in("TIME", "Such as 15min. Default: 6min, or 10min above 7.5 kW.")
    ] = None,
    curve: Annotated[
        Path | None, _in("FILE.toml", "A file with the maker's pump_curve section.")
    ] = None,
) -> None:
    """Size a station from its homes, elevations and main."""
    from wetwell_station.stationfile import write_station

    given: dict[str, Any] = {each.name: context.params.get(each.name) for each in fields(Site)}
    given |= {"curve": curve and load_curve(curve), "curve_source": str(curve)}
    if start_interval is not None:
        given["start_interval"] = parse_duration(start_interval, "--start-interval") / 60
    site = Site(**given)
    sized = design.size(site)
    check_outputs({"--out": out, "--report": report}, [curve])
    if out:
        write_station(sized.station, out)
    if report:
        from wetwell_tools.commands.design.pages import write_sheet

        write_sheet(report, site, sized)
    if as_json:
        station = {"settings": sized.station.given, **duty_json(sized.station)}
        print_json({"format": 1, **sized.sheet.as_json(), **station})
        return
    columns = tr("Step"), Column(tr("Formula"), style="dim"), Column(tr("Result"), no_wrap=True)
    table, screen = Table(*columns, box=None, pad_edge=False), console()
    for step in sized.sheet.steps:
        table.add_row(step.title, step.formula, step.result)
    screen.print(table, "")
    print_duty_points(sized.station, screen)
    for warning in sized.sheet.warnings:
        screen.print(warning, style="yellow")
    if out:
        screen.print(f"Wrote {out}. Next: wetwell verify {out}", soft_wrap=True)
