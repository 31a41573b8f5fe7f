"""The record of one sign-off, as JSON and as a page to print."""

import re
from contextlib import ExitStack
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from wetwell_sim.report.pages import render
from wetwell_station.errors import InputError
from wetwell_station.files.textfile import read_text
from wetwell_station.language import tr

LARGEST_BYTES = 2_000_000

Result = Literal["passed", "failed", "skipped", "not_done"]


class Entry(BaseModel):
    key: str
    title: str
    result: Result = "not_done"
    at: str | None = None
    by: str = ""
    seen: str = ""
    note: str = ""
    problems: list[str] = []
    """What was found wrong on the way, though it may have been put right."""


class Record(BaseModel):
    format: Literal[1]
    station: str
    build: str
    board_id: str
    virtual: bool
    started: str
    by: str
    resumed_from: str | None = None
    passed: bool = False
    steps: list[Entry]
    settings: dict[str, Any]
    wiring: dict[str, str]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def result_text(result: Result) -> str:
    return {
        "passed": tr("Check passed"),
        "failed": tr("Check failed"),
        "skipped": tr("Check skipped"),
        "not_done": tr("Check not done"),
    }[result]


def load_record(path: Path) -> Record:
    try:
        return Record.model_validate_json(read_text(path, LARGEST_BYTES))
    except ValidationError:
        raise InputError(
            f"--resume {path}: that is not a sign-off record that this wetwell can read. "
            "Give the .json file that `commission` wrote."
        ) from None


def reserve(folder: Path, record: Record) -> Path:
    """Creates a pair of files that did not exist, and returns the JSON's path."""
    name = re.sub(r"[^\w-]+", "-", record.station).strip("-")[:40] or "station"
    stem = f"{name}-{'practice' if record.virtual else 'signoff'}-{record.started[:10]}"
    numbers = count(2)
    path = folder / f"{stem}.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while not _create(path, path.with_suffix(".html")):
            path = folder / f"{stem}-{next(numbers)}.json"
    except OSError as error:
        raise InputError(
            f"--out {folder}: it cannot be written ({error.strerror}). Choose another folder."
        ) from None
    return path


def save(record: Record, path: Path) -> None:
    """Each file is replaced whole, so an interruption leaves the last one."""
    record.passed = all(entry.result == "passed" for entry in record.steps)
    page = render(f"{__package__}:record.html", record=record, result_text=result_text)
    texts = {path: record.model_dump_json(indent=1) + "\n", path.with_suffix(".html"): page}
    for target, text in texts.items():
        draft = target.with_name(f".{target.name}.new")
        try:
            draft.write_text(text, encoding="utf-8")
            draft.replace(target)
        except OSError as error:
            raise InputError(
                f"{target}: cannot be written ({error.strerror}). "
                f"Free some space, and carry on with --resume {path}."
            ) from None


def _create(*paths: Path) -> bool:
    """All of them or none."""
    with ExitStack() as undo:
        for path in paths:
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                return False
            undo.callback(path.unlink)
        undo.pop_all()
    return True
