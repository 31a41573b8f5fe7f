"""Board profiles, and which pin carries each of a station's signals."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wetwell import signals
from wetwell import signals as declared
from wetwell.settings import is_analogue
from wetwell.signals import CURRENT_NAMES
from wetwell_station.errors import InputError, suggest
from wetwell_station.station import Station

PROFILES = Path(__file__).with_name("profiles")
LEVEL = declared.LEVEL[0]
_JOBS = {
    "outputs": "drive an output",
    "inputs": "read a contact",
    "analogue": "measure the level or a current",
}


@dataclass(frozen=True)
class Board:
    name: str
    profile: dict[str, Any]

    @property
    def title(self) -> str:
        return str(self.profile["title"])

    def matches(self, uname_machine: str) -> bool:
        """Whether a board that says this in `os.uname().machine` has this profile's pins."""
        return re.fullmatch(self.profile["machine_pattern"], uname_machine) is not None

    def header_pin(self, gpio: int) -> int | None:
        """Its number on the header, where every make of this board has the same one."""
        header: list[int | str] = self.profile.get("header", [])
        return header.index(gpio) + 1 if gpio in header else None

    def caution(self, gpio: int) -> str | None:
        """What to check before wiring a pin that is safe only on a condition."""
        notes = (
            group["note"] for group in self.profile.get("caution", []) if gpio in group["pins"]
        )
        return next(notes, None)

    def objection(self, gpio: int, job: str) -> str | None:
        """Why this pin must not do this job, if it must not."""
        if gpio in self.profile[job]:
            return None
        for group in self.profile["unsafe"]:
            if gpio in group["pins"] and job in group.get("jobs", _JOBS):
                return str(group["reason"])
        return f"cannot {_JOBS[job]} on the {self.title}"


@dataclass(frozen=True)
class Wiring:
    board: Board
    pins: dict[str, int]
    """Signal name to GPIO number."""

    def for_job(self, job: str) -> dict[str, int]:
        return {name: gpio for name, gpio in self.pins.items() if job_of(name) == job}

    def as_json(self) -> dict[str, Any]:
        """As the firmware reads it from `board.json`."""
        adc = (
            {**self.board.profile["adc"], "gpio": self.pins[LEVEL]} if LEVEL in self.pins else None
        )
        described = {
            "board": self.board.name,
            "outputs": self.for_job("outputs"),
            "inputs": self.for_job("inputs"),
            "no_pull_up": self.board.profile["no_pull_up"],
            "adc": adc,
        }
        # Under a key of their own, as `adc` means the level to every firmware and tool.
        if currents := {name: self.pins[name] for name in CURRENT_NAMES if name in self.pins}:
            described["currents"] = {**self.board.profile["adc"], "pins": currents}
        return described


def board_names() -> list[str]:
    return sorted(path.stem for path in PROFILES.glob("*.toml"))


def load_board(name: str) -> Board:
    if name not in board_names():
        raise InputError(f"--board: there is no board {name}. {suggest(name, board_names())}")
    profile = tomllib.loads((PROFILES / f"{name}.toml").read_text("utf-8"))
    return Board(
        name, load_board(profile["like"]).profile | profile if "like" in profile else profile
    )


def job_of(signal: str) -> str:
    if signal == LEVEL or signal in CURRENT_NAMES:
        return "analogue"
    return "outputs" if signal in signals.OUTPUT_NAMES else "inputs"


def signals_of(station: Station) -> list[str]:
    outputs = signals.named(signals.OUTPUT_NAMES, signals.fitted_outputs(station.settings))
    inputs = signals.named(signals.INPUT_NAMES, signals.fitted_inputs(station.settings))
    loops = [LEVEL] * is_analogue(station.settings) + [*signals.fitted_currents(station.settings)]
    return loops + [name for name, _ in outputs + inputs]


def wire(station: Station, board: Board) -> Wiring:
    """Each signal goes where the station file puts it, or else to its home on this board.

    A signal is never given whichever pin happens to be free, since a later change to the file
    would move it under a wired panel.
    """
    needed = signals_of(station)
    placed = _homes(station, board) | _chosen_pins(station, board)
    pins = {name: gpio for name, gpio in placed.items() if name in needed}
    _check_room(station, board, needed)
    owners: dict[int, str] = {}
    for name, gpio in pins.items():
        if owners.setdefault(gpio, name) != name:
            raise InputError(
                f"{station.source}: {owners[gpio]} and {name} are both on GPIO {gpio}. "
                "Move one of them under [pins]."
            )
    for name in needed:
        if name not in pins:
            free = [gpio for gpio in board.profile[job_of(name)] if gpio not in pins.values()]
            raise InputError(_homeless(station, board, name, free))
    return Wiring(board, {name: pins[name] for name in needed})


def simulated_wiring(station: Station) -> Wiring:
    """A Pico with pins to spare, so that any station can be simulated whatever its board."""
    # Loops go last: the virtual chip keeps the other pins as bits of a small integer, 62 at most.
    names = sorted(signals_of(station), key=lambda name: job_of(name) == "analogue")
    return Wiring(load_board("pico"), {name: gpio for gpio, name in enumerate(names)})


def _homes(station: Station, board: Board) -> dict[str, int]:
    """Signals that stations seldom have together may share a home, but none has two."""
    tables = ["home", "home_with_sensor" if is_analogue(station.settings) else "home_with_switches"]
    if station.pump_count == 1:
        tables.append("home_with_one_pump")
    return {name: gpio for table in tables for name, gpio in board.profile.get(table, {}).items()}


def _chosen_pins(station: Station, board: Board) -> dict[str, int]:
    for name, gpio in station.pins.items():
        if objection := board.objection(gpio, job_of(name)):
            usable = ", ".join(map(str, board.profile[job_of(name)]))
            raise InputError(
                f"{station.source}: pins.{name}: GPIO {gpio} {objection}. Use one of: {usable}."
            )
    return station.pins


def _check_room(station: Station, board: Board, needed: list[str]) -> None:
    room = len({gpio for job in _JOBS for gpio in board.profile[job]})
    if len(needed) > room:
        raise InputError(
            f"{station.source}: the station has {len(needed)} signals and the {board.title} has "
            f"{room} usable pins. Choose a larger board, or declare unused contacts absent "
            "under [inputs]."
        )
    loops, room = sum(job_of(name) == "analogue" for name in needed), len(board.profile["analogue"])
    if loops > room:
        raise InputError(
            f"{station.source}: the station has {loops} analogue signals and the {board.title} can "
            f"measure {room}. Choose a board with more analogue pins, or remove inputs.current."
        )


def _homeless(station: Station, board: Board, name: str, free: list[int]) -> str:
    cure = (
        f"Add `{name} = {free[0]}` under [pins]; free for it: {', '.join(map(str, free))}."
        if free
        else f"No free pin can {_JOBS[job_of(name)]}: move a signal under [pins] to free one."
    )
    return f"{station.source}: {name} has no pin of its own on the {board.title}. {cure}"
