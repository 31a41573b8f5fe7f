"""wetwell verify"""

from pathlib import Path
from typing import Annotated

from rich.table import Table
from rich.text import Text
from typer import Exit, Option

from wetwell_sim.verify.matrix import cases_for
from wetwell_sim.verify.runner import run_cases
from wetwell_sim.verify.summary import Summary
from wetwell_station.files.durations import format_duration
from wetwell_station.files.outputs import check_outputs
from wetwell_station.language import tr
from wetwell_station.station import load_station
from wetwell_tools.terminal import FAILED, AsJson, StationFile, console, print_json, progress_bar

FAILURES_SHOWN = 10


def verify(
    station_file: StationFile,
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="The acceptance report. Default: STATION-verify.html."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Try every single fault on a station.

    Each comes at several inflows and points in the cycle.
    """
    from wetwell_sim.report.pages import write_page

    station = load_station(station_file)
    report = report or Path(f"{station_file.stem}-verify.html")
    check_outputs({"--report": report}, inputs=[station_file])
    cases = cases_for(station)
    summary = Summary(station, [])
    with progress_bar(station.name, len(cases)) as progress:
        for verdict in run_cases(station, cases):
            summary.verdicts.append(verdict)
            progress(len(summary.verdicts))
    write_page(report, "verify.html", summary=summary)
    if as_json:
        print_json(summary.as_json())
    else:
        _print(summary)
        console().print(tr("Report: {path}", path=report), soft_wrap=True)
    if summary.failures:
        raise Exit(FAILED)


def _print(summary: Summary) -> None:
    table = Table(box=None, pad_edge=False)
    table.add_column(tr("Fault"), no_wrap=True)
    for heading in (tr("Passed"), tr("Highest level"), tr("Dry run"), tr("Overflow after")):
        table.add_column(heading, justify="right")
    for row in summary.rows:
        count, spills = len(row.verdicts), row.overflow_after_s.values()
        table.add_row(
            row.fault or tr("no fault"),
            Text(f"{count - row.failed}/{count}", "bold red" if row.failed else "green"),
            f"{row.max_level_mm} mm",
            format_duration(row.longest_dry_s) if row.longest_dry_s else "",
            format_duration(min(spills)) if spills else "",
        )
    out, count, failures = console(), len(summary.verdicts), summary.failures
    out.print(table, "")
    for verdict in failures[:FAILURES_SHOWN]:
        out.print("; ".join(verdict.failures), style="red", soft_wrap=True)
        out.print(f"  {summary.replay(verdict)}", soft_wrap=True)
    if failures:
        words = tr("{failed} of {count} cases failed", failed=len(failures), count=count)
    else:
        words = tr("All {count} cases passed", count=count)
    out.print(f"{summary.station.name}: {words}", style="bold red" if failures else "bold green")
