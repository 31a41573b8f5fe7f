"""Works a live plant by hand: its floats, contacts, switches, water, power and faults."""

import math
import unicodedata
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from queue import SimpleQueue
from threading import Lock

from wetwell_sim import hatch
from wetwell_sim.planning import MAX_FLOW_M3_MIN
from wetwell_sim.plant.injections import BUS_FAULTS, VALUES, names_for, parse_injection
from wetwell_sim.run import Plan, Simulation
from wetwell_station.allsignals import OUTPUT_NAMES, bit_of
from wetwell_station.errors import InputError, suggest

HATCH = "plant"
HOSE_MM_S = 20  # any faster, and the controller would rightly doubt its sensor
SETTLE_S = 0.5  # for the board to have seen a change by the time that it is reported
HELP = """\
show                      the water, the motors, the outputs and the conditions in force
float.high up|down|free   hold a float, or let it go
pump1 hand|off|auto       turn a switch
button press|release      the reset button
power off|on              the whole panel's supply
level MM                  fill or empty the well to this level
inflow M3_MIN             a constant inflow from now on
NAME[=VALUE][@FROM..TO]   begin a condition, as for --inject; times count from now
end NAME|all              end it"""

# word: (the kind of condition that it begins, if any; the kinds that it ends)
_FLOAT, _SWITCH = ("stuck_up", "stuck_down", "chatter"), ("hand", "off")
_POSITIONS: dict[str, dict[str, tuple[str, tuple[str, ...]]]] = {
    "float": {"up": ("stuck_up", _FLOAT), "down": ("stuck_down", _FLOAT), "free": ("", _FLOAT)},
    "pump": {"hand": ("hand", _SWITCH), "off": ("off", _SWITCH), "auto": ("", _SWITCH)},
    "button": {"press": ("reset@0s..3650d", ("reset",)), "release": ("", ("reset",))},
    "power": {"off": ("cut", ("cut",)), "on": ("", ("cut",))},
}
_STOPPED = "The virtual board has stopped. Start it again with `wetwell board`."


class Hands:
    """`work` is for any thread. The simulation is touched only in `step`, by its own."""

    def __init__(self, plan: Plan, simulation: Simulation) -> None:
        self._station, self._simulation, self._plant = plan.station, simulation, simulation.plant
        self._on_a_bus = bool(plan.wiring and plan.wiring.chips())
        self._known = [*names_for(plan.station), *BUS_FAULTS * self._on_a_bus]
        self._spans = [(each.name, each.start_s, each.end_s) for each in plan.injections]
        self._asked: SimpleQueue[tuple[str, Future[str]]] = SimpleQueue()
        self._doing: list[tuple[float, Future[str]]] = []
        self._hose: tuple[float, float] | None = None  # the level so far, and the level wanted
        self._closing, self._closed = Lock(), False

    def work(self, line: str) -> str:
        """Returns the state of the plant, once the thing is done."""
        done: Future[str] = Future()
        with self._closing:
            if self._closed:
                raise InputError(_STOPPED)
            self._asked.put((line, done))
        return done.result()

    def step(self, seconds: float) -> None:
        now_s = self._plant.now_ms / 1000
        while not self._asked.empty():
            line, done = self._asked.get()
            words = unicodedata.normalize("NFKC", line).split()
            try:
                if words == ["help"]:
                    done.set_result(self._help())
                elif words in ([], ["show"]):
                    done.set_result(self._show())
                else:
                    self._doing.append((now_s + self._do(words) + SETTLE_S, done))
            except InputError as error:
                done.set_exception(error)
        if self._hose:
            level_mm, wanted_mm = self._hose
            most_mm = HOSE_MM_S * seconds
            arrived = abs(wanted_mm - level_mm) <= most_mm
            level_mm += math.copysign(most_mm, wanted_mm - level_mm)
            self._plant.well.level_mm = wanted_mm if arrived else level_mm
            self._hose = None if arrived else (level_mm, wanted_mm)
        while self._doing and (first := min(self._doing, key=lambda each: each[0]))[0] <= now_s:
            self._doing.remove(first)
            first[1].set_result(self._show())

    def close(self) -> None:
        with self._closing:
            self._closed = True
        waiting = [done for _, done in self._doing]
        while not self._asked.empty():
            waiting.append(self._asked.get()[1])
        for done in waiting:
            done.set_exception(InputError(_STOPPED))

    def _do(self, words: list[str]) -> float:
        """Returns how many seconds it will take."""
        well = self._plant.well
        match words:
            case ["level", *rest]:
                wanted_mm = _number(rest, "level MM", well.intake_mm, well.overflow_mm)
                self._hose = well.level_mm, wanted_mm
                return abs(wanted_mm - well.level_mm) / HOSE_MM_S
            case ["inflow", *rest]:
                self._simulation.feed(_number(rest, "inflow M3_MIN", 0, MAX_FLOW_M3_MIN))
            case ["end", "all"]:
                for name in self._in_force():
                    self._end(name)
            case ["end", name]:
                self._end(self._checked(name))
            case [part, position] if (kind := part.partition(".")[0].rstrip("0123456789")) in (
                _POSITIONS
            ):
                self._move(part, _POSITIONS[kind], position)
            case [condition] if "." in condition:
                self._begin(condition)
            case _:
                raise InputError(f"{' '.join(words)}: not understood. Use one of:\n{HELP}")
        return 0

    def _move(self, part: str, positions: dict[str, tuple[str, tuple[str, ...]]], to: str) -> None:
        if to not in positions:
            raise InputError(f"{part} {to}: write {part} {'|'.join(positions)}.")
        begun, ended = positions[to]
        for name in [self._checked(f"{part}.{kind}") for kind in ended]:
            self._end(name)
        if begun:
            self._begin(f"{part}.{begun}")

    def _begin(self, text: str) -> None:
        timed = text if "@" in text else f"{text}@0s"
        injection = parse_injection(timed, self._station, "work", on_a_bus=self._on_a_bus)
        now_s = self._plant.now_ms / 1000
        self._simulation.inject(injection)
        self._spans.append((injection.name, now_s + injection.start_s, now_s + injection.end_s))

    def _end(self, name: str) -> None:
        now_s = self._plant.now_ms / 1000
        self._simulation.withdraw(name)
        self._spans = [span for span in self._spans if span[0] != name or span[1] > now_s]

    def _checked(self, name: str) -> str:
        if name not in self._known:
            cure = suggest(name, self._known, "`help` lists those that it has.")
            raise InputError(f"{self._station.name} has no condition {name}. {cure}")
        return name

    def _in_force(self) -> list[str]:
        now_s = self._plant.now_ms / 1000
        return sorted({name for name, start_s, end_s in self._spans if start_s <= now_s < end_s})

    def _show(self) -> str:
        plant = self._plant
        running = [f"pump{n}" for n, motor in enumerate(plant.motors, 1) if motor.running]
        outputs = [name for name in OUTPUT_NAMES if plant.outputs & bit_of(name)]
        lists = {"running": running, "outputs on": outputs, "conditions": self._in_force()}
        water = f"level {plant.well.level_mm:.0f} mm, inflow {plant.inflow:.3g} m3/min"
        return "; ".join([water, *(f"{k}: {', '.join(v) or 'none'}" for k, v in lists.items())])

    def _help(self) -> str:
        units = {kind: f"={unit}" for kind, (unit, _, _) in VALUES.items()}
        names = [name + units.get(name.rpartition(".")[2], "") for name in self._known]
        return f"{HELP}\n\nConditions: {', '.join(names)}"


@contextmanager
def offered(hands: Hands, port: str) -> Iterator[None]:
    """Lets `work_at` reach these hands from another process."""

    def answer(line: object) -> dict[str, str]:
        try:
            return {"said": hands.work(str(line))}
        except InputError as error:
            return {"refused": str(error)}

    try:
        opening = hatch.Hatch(HATCH, port, answer)
    except OSError as error:
        raise InputError(
            f"The socket for `wetwell work` cannot be made ({error}). "
            "Set TMPDIR to a short path of your own, in each terminal."
        ) from None
    with closing(opening):
        yield


def is_virtual(port: str) -> bool:
    return hatch.is_open(HATCH, port)


def work_at(port: str, line: str) -> str:
    try:
        answer = hatch.ask(HATCH, port, line)
    except OSError:
        raise InputError(
            f"--port {port}: no virtual board of yours answers there. "
            "Start `wetwell board`, and give the port that it prints."
        ) from None
    if "refused" in answer:
        raise InputError(answer["refused"])
    return str(answer["said"])


def _number(words: list[str], form: str, low: float, high: float) -> float:
    try:
        (number,) = map(float, words)
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise InputError(f"Write {form}, with a number from {low} to {high}.")
    return number
