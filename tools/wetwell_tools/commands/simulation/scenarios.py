"""wetwell run"""

from collections.abc import Callable
from dataclasses import replace
from os.path import commonpath
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from wetwell_boards.wiring import load_board, wire
from wetwell_sim.run import Plan, simulate
from wetwell_sim.runtimes import Runtime
from wetwell_sim.scenario import Outcome, Scenario, find_scenarios, judge, load_scenario
from wetwell_station.errors import InputError
from wetwell_station.files.outputs import check_outputs
from wetwell_tools.commands.simulation.simulate import OnBoard
from wetwell_tools.terminal import FAILED, AsJson, console, print_json, progress_bar


def run(
    paths: Annotated[
        list[Path], Argument(metavar="SCENARIO.toml...", help="Scenario files, or folders of them.")
    ],
    runtime: Annotated[
        str, Option(help="cpython, or micropython to boot the firmware.")
    ] = "cpython",
    report: Annotated[
        Path | None, Option(metavar="DIR", help="Write a report on each run into this folder.")
    ] = None,
    as_json: AsJson = False,
    board: OnBoard = None,
) -> None:
    """Run scenario files and check their expectations."""
    scenarios = load_all(paths)
    if board:
        runtime, chosen = "micropython", load_board(board)
        wired = (replace(s.plan, wiring=wire(s.plan.station, chosen)) for s in scenarios)
        scenarios = [replace(s, plan=plan) for s, plan in zip(scenarios, wired, strict=True)]
    run_all(scenarios, runtime, report, as_json)


def load_all(paths: list[Path]) -> list[Scenario]:
    files = {file.resolve(): file for path in paths for file in find_scenarios(path)}
    return [load_scenario(file) for file in files.values()]


def run_all(
    scenarios: list[Scenario],
    runtime: str,
    report: Path | None,
    as_json: bool,
    opener: Callable[[Plan], Runtime] | None = None,
    skipped: int = 0,
) -> None:
    pages = _prepare_pages([scenario.path for scenario in scenarios], report) if report else {}
    entries = []
    for scenario in scenarios:
        page = pages.get(scenario.path)
        outcomes = _run_one(scenario, runtime, page, opener)
        entries.append(_entry(scenario, outcomes, page))
        if not as_json:
            _print_outcomes(scenario, outcomes)
    failed = sum(not entry["passed"] for entry in entries)
    if as_json:
        print_json({"format": 1, "runtime": runtime, "passed": not failed, "scenarios": entries})
    else:
        others = f", {skipped} for other stations skipped" if skipped else ""
        console().print(f"{len(entries) - failed} passed, {failed} failed{others}")
        if report:
            console().print(f"Reports: {report}", soft_wrap=True)
    if failed:
        raise Exit(FAILED)


def _prepare_pages(files: list[Path], folder: Path) -> dict[Path, Path]:
    """The reports mirror the scenarios' folders, so that two of one name do not collide."""
    top = commonpath([file.resolve().parent for file in files])
    pages = {file: folder / file.resolve().relative_to(top).with_suffix(".html") for file in files}
    for page in pages.values():
        try:
            page.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--report: cannot make {page.parent}: {error.strerror}.") from None
        check_outputs({"--report": page}, inputs=files)
    return pages


def _run_one(
    scenario: Scenario, runtime: str, page: Path | None, opener: Callable[[Plan], Runtime] | None
) -> list[Outcome]:
    plan = replace(scenario.plan, runtime=runtime)
    with progress_bar(scenario.title, plan.duration_s) as progress:
        result = simulate(
            plan, history=True, progress=progress, runtime=opener(plan) if opener else None
        )
    if page:
        from wetwell_sim.report.run_page import write_report

        write_report(result, page)
    return judge(scenario, result)


def _entry(scenario: Scenario, outcomes: list[Outcome], page: Path | None) -> dict[str, Any]:
    return {
        "file": str(scenario.path),
        "title": scenario.title,
        "passed": all(outcome.passed for outcome in outcomes),
        "expectations": [outcome._asdict() for outcome in outcomes],
        "report": page and str(page),
    }


def _print_outcomes(scenario: Scenario, outcomes: list[Outcome]) -> None:
    failures = [outcome for outcome in outcomes if not outcome.passed]
    out = console()
    out.print("FAIL" if failures else "pass", style="bold red" if failures else "green", end="  ")
    out.print(f"{scenario.path}: {scenario.title}", soft_wrap=True)
    for failure in failures:
        out.print(f"      expected: {failure.sentence}", soft_wrap=True)
        out.print(f"      instead:  {failure.happened}", soft_wrap=True)
