"""A network file: its pipes and units, with each pipe sized by the pumps that may run at once."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from wetwell_station.errors import InputError, suggest
from wetwell_station.files.tomlfile import read_toml
from wetwell_station.files.typed import as_number
from wetwell_station.hydraulics import friction_m
from wetwell_station.sizing import rules
from wetwell_station.station import Station, load_station

OUTLET = "outlet"
MAX_UNITS = 200
SIZES_MM = (30, 40, 50, 65, 75, 100, 125, 150)
UNIT_LOSSES_M = 1.0

_QUOTED = BeforeValidator(as_number)
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f-\x9f]{1,36}$")]
Elevation = Annotated[float, Field(ge=-500, le=5000), _QUOTED]


class _Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class _PipeTable(_Table):
    name: Name
    to: Name
    length_m: Annotated[float, Field(ge=1, le=20000), _QUOTED]
    diameter_mm: Annotated[int, Field(ge=20, le=1000), _QUOTED] | None = None


class _UnitTable(_Table):
    name: Name
    station: str
    pipe: Name
    elevation_m: Elevation
    count: Annotated[int, Field(ge=1, le=MAX_UNITS), _QUOTED] = 1


class _File(_Table):
    format: Literal[1] = 1
    name: Name
    outlet_m: Elevation
    hazen_williams_c: Annotated[int, Field(ge=60, le=160), _QUOTED] = 140
    relay: str | None = None
    pipe: Annotated[list[_PipeTable], Field(min_length=1, max_length=2 * MAX_UNITS)]
    unit: Annotated[list[_UnitTable], Field(min_length=1)]


@dataclass(frozen=True)
class Pipe:
    name: str
    length_m: float
    diameter_mm: int
    pumps: int
    running: int
    flow: float
    """By design, in m3/min."""
    resistance: float
    """Its friction in m, at 1 m3/min."""

    @property
    def velocity_m_s(self) -> float:
        return rules.velocity_m_s(self.flow, self.diameter_mm)

    def friction_m(self, flow: float) -> float:
        return float(self.resistance * max(flow, 0) ** 1.85)


@dataclass(frozen=True)
class Unit:
    station: Station
    lift_m: float
    route: tuple[Pipe, ...]
    """From the unit to the outlet."""

    @property
    def pumps(self) -> int:
        return rules.counted_pumps(self.station["mode"], self.station.limit)

    @property
    def design_head_m(self) -> float:
        return self.lift_m + UNIT_LOSSES_M + sum(pipe.friction_m(pipe.flow) for pipe in self.route)


@dataclass(frozen=True)
class Network:
    name: str
    pipes: list[Pipe]
    units: list[Unit]
    relay: Station | None


def load_network(path: Path) -> Network:
    try:
        given = _File.model_validate(read_toml(path))
    except ValidationError as error:
        raise InputError(f"{path}: {_in_words(error)}") from None

    @cache
    def station_at(name: str) -> Station:
        return load_station(path.parent / name.replace("\\", "/"))

    try:
        return _network(
            given,
            [station_at(unit.station) for unit in given.unit],
            station_at(given.relay) if given.relay else None,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _network(given: _File, stations: list[Station], relay: Station | None) -> Network:
    if sum(unit.count for unit in given.unit) > MAX_UNITS:
        raise InputError(f"there are more than {MAX_UNITS} units. Split the network.")
    for kind, names in (
        ("pipe", [OUTLET, *(pipe.name for pipe in given.pipe)]),
        ("unit", [unit.name for unit in given.unit]),
    ):
        name, times = Counter(names).most_common(1)[0]
        if times > 1:
            raise InputError(f"the {kind} name {name} is taken. Give each its own.")
    drains_to = {pipe.name: pipe.to for pipe in given.pipe}
    routes = [_route(unit.pipe, drains_to, f"unit {unit.name}") for unit in given.unit]
    pipes = {}
    for table in given.pipe:
        flows = [
            station["pumps.flow_m3_min"]
            for unit, station, route in zip(given.unit, stations, routes, strict=True)
            for _ in range(unit.count * rules.counted_pumps(station["mode"], station.limit))
            if table.name in route
        ]
        if not flows:
            raise InputError(f"pipe {table.name}: no unit pumps through it. Add one, or remove it.")
        pipes[table.name] = _sized(table, flows, given.hazen_williams_c)
    units = [
        Unit(
            station.changed({"name": f"{unit.name}-{number}" if unit.count > 1 else unit.name}),
            given.outlet_m - unit.elevation_m,
            tuple(pipes[name] for name in route),
        )
        for unit, station, route in zip(given.unit, stations, routes, strict=True)
        for number in range(1, unit.count + 1)
    ]
    return Network(given.name, list(pipes.values()), units, relay)


def _route(name: str, drains_to: dict[str, str], where: str) -> list[str]:
    route: list[str] = []
    while name != OUTLET or not route:
        if name not in drains_to:
            known = [*drains_to, OUTLET] if route else drains_to
            raise InputError(f"{where}: there is no pipe {name}. {suggest(name, known)}")
        if name in route:
            raise InputError(
                f'pipe {name} leads back to itself. The last must have to = "{OUTLET}".'
            )
        route.append(name)
        name, where = drains_to[name], f"pipe {name}"
    return route


def _sized(table: _PipeTable, flows: list[float], roughness: int) -> Pipe:
    running = rules.running_at_once(len(flows))
    flow = running * mean(flows)
    bore_mm = table.diameter_mm or rules.main_for(flow, SIZES_MM)
    resistance = friction_m(1, table.length_m, bore_mm, roughness)
    return Pipe(table.name, table.length_m, bore_mm, len(flows), running, flow, resistance)


def _in_words(error: ValidationError) -> str:
    """An unknown key goes first, as it is usually why another is missing."""
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place = problem["loc"]
    key = " ".join(f"number {part + 1}," if isinstance(part, int) else part for part in place)
    if problem["type"] == "extra_forbidden":
        table: type[_Table] = (
            _File if len(place) == 1 else _PipeTable if place[0] == "pipe" else _UnitTable
        )
        return f"{key}: unknown key. {suggest(str(place[-1]), table.model_fields)}"
    if problem["type"] == "missing":
        return f"{key}: is missing. Add it; see docs/network.md."
    if problem["type"] == "string_pattern_mismatch":
        return f"{key}: must be 1 to 36 characters on one line."
    return f"{key}: {problem['msg'].replace('Input should', 'must')}, not {problem['input']!r:.60}."
