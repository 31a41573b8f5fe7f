"""Scenario files: a run, and what is expected of it. Running it is the caller's job."""

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from wetwell_sim.expecting.expectations import Expectation, parse_expectation
from wetwell_sim.inflow.record import RecordOptions
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.result import Result
from wetwell_sim.run import Plan
from wetwell_station.errors import InputError, suggest
from wetwell_station.files.tomlfile import read_toml
from wetwell_station.files.typed import as_number
from wetwell_station.station import Station, load_station

FORMAT = 1

# (the types allowed, what to call them)
_TEXT = ((str,), "text in quotes")
_TIME = ((str,), 'a time in quotes, such as "6h"')
_NUMBER = ((int, float), "a number")
_WHOLE = ((int,), "a whole number")
_LIST = ((list,), 'a list of texts, as in ["...", "..."]')
KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "format": _WHOLE,
    "title": _TEXT,
    "station": _TEXT,
    "settings": ((dict,), "a table of station keys, under [settings]"),
    "duration": _TIME,
    "flow": _NUMBER,
    "inflow": _TEXT,
    "inflow_unit": _TEXT,
    "inflow_mean": _NUMBER,
    "inflow_start": _TEXT,
    "inflow_column": _TEXT,
    "inflow_dates": _TEXT,
    "inflow_decimal": _TEXT,
    "inflow_kind": _TEXT,
    "inflow_stamp": _TEXT,
    "seed": _WHOLE,
    "every_scan": ((bool,), "true or false"),
    "inject": _LIST,
    "expect": _LIST,
}
_OPTION = re.compile(r"(?<!\S)--([a-z-]+)")


@dataclass(frozen=True)
class Scenario:
    path: Path
    title: str
    station: Station
    """As its file has it. The plan's has the scenario's own settings too."""
    plan: Plan
    expectations: tuple[Expectation, ...]


class Outcome(NamedTuple):
    sentence: str
    passed: bool
    happened: str


def find_scenarios(path: Path) -> list[Path]:
    """The file itself, or every .toml in a folder and its sub-folders."""
    if not path.is_dir():
        return [path]
    if found := sorted(path.rglob("*.[tT][oO][mM][lL]")):
        return found
    raise InputError(f"{path}: there is no .toml file in this folder.")


def load_scenario(path: Path) -> Scenario:
    table = {
        key: as_number(value) if KEYS.get(key) in (_NUMBER, _WHOLE) else value
        for key, value in read_toml(path).items()
    }
    try:
        _check_keys(table)
        station = _station(table, path.parent)
        plan = _plan(table, station, path.parent)
        expectations = tuple(parse_expectation(text, plan, "expect") for text in table["expect"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Scenario(path, table.get("title") or path.stem, station, plan, expectations)


def judge(scenario: Scenario, result: Result) -> list[Outcome]:
    """Sentences about levels and outputs need a result that kept its history."""
    return [Outcome(each.sentence, *each.check(result)) for each in scenario.expectations]


def _check_keys(table: dict[str, Any]) -> None:
    if table.get("format", FORMAT) != FORMAT:
        raise InputError(f"format: this wetwell reads format {FORMAT}, not {table['format']!r}.")
    if "well" in table and "expect" not in table:
        raise InputError("this is a station file. Name it in a scenario's `station` key.")
    for key, value in table.items():
        if key not in KEYS:
            raise InputError(f"unknown key {key}. {suggest(key, KEYS)}")
        types, wanted = KEYS[key]
        items = value if isinstance(value, list) else []
        if type(value) not in types or not all(isinstance(item, str) for item in items):
            raise InputError(f"{key}: must be {wanted}, not {repr(value)[:60]}.")
    for key in table.get("settings", {}):
        if key in KEYS:
            raise InputError(f"settings.{key}: move {key} above the [settings] heading.")
    if not table.get("station"):
        raise InputError('station: is missing. Add its file, as in station = "mp-1.toml".')
    if not table.get("expect"):
        raise InputError('expect: needs a sentence or more, as in expect = ["no overflow"].')


def _plan(table: dict[str, Any], station: Station, folder: Path) -> Plan:
    if "settings" in table:
        station = station.changed(table["settings"], "settings")
    record = {option.name: table.get(f"inflow_{option.name}") for option in fields(RecordOptions)}
    request = Request(
        duration=table.get("duration"),
        flow=table.get("flow"),
        inflow=_beside(folder, table["inflow"]) if "inflow" in table else None,
        record=RecordOptions(**record),
        inject=table.get("inject", ()),
        seed=table.get("seed", 0),
        every_scan=table.get("every_scan", False),
    )
    try:
        return make_plan(station, request)
    except InputError as error:
        # The planner names command-line options, and each has a key of the same name here.
        message = _OPTION.sub(lambda option: option[1].replace("-", "_"), str(error))
        raise InputError(message) from None


def _station(table: dict[str, Any], folder: Path) -> Station:
    try:
        return load_station(_beside(folder, table["station"]))
    except InputError as error:
        raise InputError(f"station: {error}") from None


def _beside(folder: Path, name: str) -> Path:
    """A scenario written on Windows runs elsewhere too."""
    return folder / name.replace("\\", "/")
