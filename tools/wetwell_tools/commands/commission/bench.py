"""wetwell bench"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wetwell_sim.inflow.record import RecordOptions
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.run import Plan
from wetwell_station.errors import InputError
from wetwell_station.files.outputs import check_outputs
from wetwell_station.station import load_station
from wetwell_tools.commands.simulation import scenarios, simulate
from wetwell_tools.commission.bench import Bench, check_settings
from wetwell_tools.commission.link import Port, connected
from wetwell_tools.terminal import AsJson, StationFile

RUNTIME = "bench"


def bench(
    station_file: StationFile,
    port: Port,
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="[SCENARIO.toml]...", help="Scenarios of this station, or folders."),
    ] = None,
    duration: simulate.Duration = None,
    flow: simulate.Flow = None,
    inflow: simulate.InflowFile = None,
    inflow_unit: simulate.InflowUnit = None,
    inflow_mean: simulate.InflowMean = None,
    inflow_start: simulate.InflowStart = None,
    inflow_column: simulate.InflowColumn = None,
    inflow_dates: simulate.InflowDates = None,
    inflow_decimal: simulate.InflowDecimal = None,
    inflow_kind: simulate.InflowKind = None,
    inflow_stamp: simulate.InflowStamp = None,
    inject: simulate.Inject = None,
    seed: simulate.Seed = 0,
    allow_contactors: Annotated[
        bool, Option("--allow-contactors", help="Close the real contactors, in real time.")
    ] = False,
    report: Annotated[
        Path | None, Option(metavar="PATH", help="A report; for scenarios, a folder of them.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a simulation or scenarios against a connected board."""
    station = load_station(station_file)
    record = RecordOptions(
        inflow_unit,
        inflow_mean,
        inflow_column,
        inflow_dates,
        inflow_decimal,
        inflow_start,
        inflow_kind,
        inflow_stamp,
    )
    request = Request(duration, flow, inflow, record, inject or (), seed)
    found = scenarios.load_all(paths or [])
    mine = [scenario for scenario in found if scenario.station.settings == station.settings]
    if found and not mine:
        raise InputError(f"None of those scenarios is for {station_file}. Check `station` in them.")
    if found and request != Request():
        raise InputError(
            "A scenario has its own inflow, faults and length. Leave those options out."
        )
    plan = replace(make_plan(station, request), runtime=RUNTIME)
    if not found:
        check_outputs({"--report": report}, inputs=(station_file, inflow))
    with connected(port) as link:
        check_settings(link, station)

        def on_board(plan: Plan) -> Bench:
            return Bench(link, plan.station, plan.seed, allow_contactors)

        if found:
            scenarios.run_all(mine, RUNTIME, report, as_json, on_board, len(found) - len(mine))
        else:
            simulate.run_and_show(plan, None, report, as_json, on_board(plan))
