"""wetwell network"""

from pathlib import Path
from typing import Annotated

from rich.table import Table
from typer import Argument, Option

from wetwell_station.errors import InputError
from wetwell_station.files.durations import format_duration, parse_duration
from wetwell_station.files.outputs import check_outputs
from wetwell_station.language import tr
from wetwell_tools.commands.simulation.simulate import Seed
from wetwell_tools.terminal import AsJson, console, print_json, progress_bar

RESTART_S = 3 * 3600
LONGEST_S = 31 * 86400


def network(
    network_file: Annotated[Path, Argument(metavar="NETWORK.toml", help="Pipes and units.")],
    duration: Annotated[str, Option(metavar="TIME", help="Of the ordinary run.")] = "24h",
    inject: Annotated[
        list[str] | None,
        Option(metavar="NAME[=VALUE]@FROM[..TO]", help="At every station, in the ordinary run."),
    ] = None,
    seed: Seed = 0,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a report.")] = None,
    as_json: AsJson = False,
) -> None:
    """Size and simulate a pressure main that many units share.

    It runs an ordinary day, and the return of power.
    """
    from wetwell_sim.network import digest
    from wetwell_sim.network.layout import load_network
    from wetwell_sim.network.together import simulate_network
    from wetwell_sim.report.pages import write_page

    layout = load_network(network_file)
    seconds = round(parse_duration(duration, "--duration"))
    if not 1 <= seconds <= LONGEST_S:
        raise InputError(f"--duration: must be from 1s to 31d, not {duration}.")
    check_outputs({"--report": report}, inputs=[network_file])
    with progress_bar(layout.name, seconds) as progress:
        ordinary = simulate_network(
            layout, seconds, inject=inject or (), seed=seed, progress=progress
        )
        restart = simulate_network(layout, RESTART_S, full=True, seed=seed)
    headings, *pipes = digest.pipe_table(layout)
    sections = {
        tr("By the simultaneous-pump rule"): list(digest.design_verdicts(layout)),
        tr("{duration} of household flow", duration=format_duration(seconds)): list(
            digest.run_verdicts(layout, ordinary)
        ),
        tr("Power returns, and every tank is full"): list(digest.run_verdicts(layout, restart)),
    }
    if report:
        context = {"headings": headings, "pipes": pipes, "runs": (ordinary, restart)}
        write_page(
            report, "wetwell_tools:network.html", network=layout, sections=sections, **context
        )
    if as_json:
        sized = [vars(pipe) | {"velocity_m_s": pipe.velocity_m_s} for pipe in layout.pipes]
        runs = {"ordinary": ordinary.as_json(), "restart": restart.as_json()}
        print_json({"format": 1, "network": layout.name, "pipes": sized, **runs})
        return
    out, table = console(), Table(*headings, box=None, pad_edge=False)
    for row in pipes:
        table.add_row(*row)
    out.print(layout.name, style="bold")
    out.print(table)
    for title, verdicts in sections.items():
        out.print(f"\n{title}", style="bold")
        for good, text in verdicts:
            out.print(f"{'ok' if good else '!!'}  {text}", style="green" if good else "red")
    if report:
        out.print(tr("Report: {path}", path=report), soft_wrap=True)
