"""What all commands share in the terminal."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

FAILED = 1
PATIENCE_S = 1.0

StationFile = Annotated[Path, typer.Argument(metavar="STATION.toml", help="The station file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def console() -> Console:
    """Markup is off, as much of what is printed is the user's own text."""
    return Console(markup=False, highlight=False, emoji=False)


def print_json(content: object) -> None:
    print(json.dumps(content), flush=True)


@contextmanager
def progress_bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, which appears only in a terminal and only if the job is slow."""
    errors = Console(stderr=True)
    bar = Progress(console=errors, transient=True, redirect_stdout=False)
    task = bar.add_task(escape(label), total=total)
    began = time.monotonic()

    def report(done: float) -> None:
        if errors.is_terminal and time.monotonic() - began > PATIENCE_S:
            bar.start()
            bar.update(task, completed=done)

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
