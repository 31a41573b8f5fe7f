"""Looks at the public surface. The release's answers are in `pinned`; the tests ask again."""

import json
import re
from contextlib import suppress
from itertools import product

from released import FORMATS, STATIONS, answer, board, console, example, read_json, settle, wetwell
from wetwell.core.controller import Controller
from wetwell_sim import resources
from wetwell_sim.boards import load_board, wire
from wetwell_sim.errors import InputError
from wetwell_sim.station import load_station
from wetwell_sim.verify.matrix import cases_for
from wetwell_sim.verify.runner import run_case
from wetwell_sim.verify.summary import Summary

BOARDS = ("pico", "pico_w", "esp32", "esp32_s3")
KINDS = {bool: "flag", int: "number", float: "number", str: "text", list: "list", dict: "object"}

# Between them these have every part that an injection can name.
ALL_INPUTS = {f"inputs.{name}": True for name in ("earth_leakage", "hold", "generator")}
FLOATS = {"level_sensor.type": "floats", "level_sensor.low_float": True, "levels.low_mm": 400}
FULLY_FITTED = {"bubbler": ALL_INPUTS, "floats": ALL_INPUTS | FLOATS}

# (what happens, contacts, loop_ua, seconds) at mp-emergency, in the released bit layout.
REST = 0b1001111_1001111_000100000
STORY = (
    ("idle", REST, 8000, 60),
    ("pump 1 in Hand", REST ^ 0b1100000 << 9, 8000, 1),
    ("back in Auto", REST, 8000, 10),
    ("pump 2 in Hand", REST ^ 0b1100000 << 16, 8000, 1),
    ("in Auto again", REST, 8000, 10),
    ("pump 1 overheats", REST ^ 1 << 9, 8000, 10),
    ("the button silences", REST ^ 1 << 9 | 64, 8000, 1),
    ("the high float lifts", REST | 16, 11500, 40),
    ("the mains fails", REST ^ 32 | 16, 11500, 10),
)


def shape(content, path=""):
    """The kind of value at each key's path. It is None where only null was seen."""
    found = {path: KINDS.get(type(content))} if path else {}
    inner = []
    if isinstance(content, dict):
        inner = [(f"{path}.{key}".lstrip("."), value) for key, value in content.items()]
    elif isinstance(content, list):
        inner = [(f"{path}[]", value) for value in content]
    for place, value in inner:
        found |= {key: kind or found.get(key) for key, kind in shape(value, place).items()}
    return found


def lost(released, today):
    """The paths of one shape that the other lacks, or has with another kind of value."""
    return [
        path
        for path, kind in released.items()
        if path not in today or (kind and today[path] and kind != today[path])
    ]


def commands():
    return re.findall(r"(?m)^  ([a-z][a-z-]*)  ", wetwell("--help"))


def flags(*command):
    options = wetwell(*command, "--help").partition("Options:")[2]
    return re.findall(r"(?m)^  (--[a-z0-9-]+)", options)


def fully_fitted(kind):
    return load_station(example("mp-emergency")).changed(FULLY_FITTED[kind])


def host_json(folder):
    station = example("mp-emergency")
    faults = ("--inject", "pump1.thermal@1h..2h", "--inject", "button.reset@3h")
    site = ("--homes", 12, "--ground", 10, "--inlet", 8, "--outlet", 13, "--length", 80)
    (folder / "scenario.toml").write_text(
        f'station = "{station.as_posix()}"\nduration = "1h"\nexpect = ["no overflow"]\n'
    )
    (folder / "network.toml").write_text(
        f'name = "Two"\noutlet_m = 21.0\nrelay = "{station.as_posix()}"\n'
        '[[pipe]]\nname = "main"\nto = "outlet"\nlength_m = 150\n'
        '[[unit]]\nname = "T"\npipe = "main"\ncount = 2\nelevation_m = 18.5\n'
        f'station = "{example("gp-simplex").as_posix()}"\n'
    )
    unwise = example("mp-single").read_text().replace("start_mm = 1450", "start_mm = 850")
    (folder / "unwise.toml").write_text(unwise)
    storm = resources.EXAMPLES / "inflow" / "storm.csv"
    answers = {
        "simulate": answer("simulate", station, "--inflow", storm, "--duration", "6h", *faults),
        "run": answer("run", folder / "scenario.toml"),
        "network": answer("network", folder / "network.toml", "--duration", "1h"),
        "size": answer("size", *site),
        "check": answer("check", folder / "unwise.toml"),
        "build": answer("build", station, "--board", "pico", "--out", folder / "build"),
        "verify": _start_of_verify(),
    }
    return {name: shape(content) for name, content in answers.items()}


def _start_of_verify():
    """The whole matrix of the smallest station would take longer than all these tests."""
    station = load_station(example("gp-simplex"))
    return Summary(station, [run_case(station, case) for case in cases_for(station)[:2]]).as_json()


def board_surface(folder):
    """The shape of each command's JSON, and the console's functions."""
    station, saved = example("mp-single"), folder / "backup.json"
    with board(station, "--inject", "pump2.thermal@0s") as served:
        port = ("--port", served["port"])
        wetwell("backup", saved, *port)
        answers = {"board": served, "backup": read_json(saved)}
        for command in (
            *("clock --set", "status", "io", "log", "get", "reset", "calibrate 1 750"),
            *("set levels.start_mm=1400", "off 1", "isolate 1", "auto 1", "hand 1 --for 1s"),
        ):
            answers[command] = answer(*command.split(), *port)
        answers["restore"] = answer("restore", saved, *port)
        listed = console(served["port"], "import wetwell; wetwell.help()")
        names = ["help", *re.findall(r"(?m)^wetwell\.(\w+)\(", listed)]
        source = f"import wetwell; print(*[n for n in {names} if hasattr(wetwell, n)])"
        functions = console(served["port"], source).split()
    return {name: shape(content) for name, content in answers.items()}, functions


def alarms_of_every_latch(folder):
    """A backup holds a pump's latches as bits. Here the two pumps share out all nine."""
    backup = read_json(FORMATS / "backup.json")
    for pump, latches in zip(backup["pumps"], (0b1001010101, 0b0010101010), strict=True):
        pump["latches"] = latches
    (folder / "latched.json").write_text(json.dumps(backup))
    with board(FORMATS / "station.toml") as served:
        port = ("--port", served["port"])
        wetwell("restore", folder / "latched.json", *port)
        settle(served["port"], answer("status", *port)["uptime_s"] + 5)
        return sorted(answer("status", *port)["alarms"])


def pins():
    """The GPIO of each signal, for each example on each board that has room for it."""
    found = {}
    for name, kind in product(STATIONS, BOARDS):
        with suppress(InputError):
            wiring = wire(load_station(example(name)), load_board(kind))
            found[f"{name} on {kind}"] = dict(wiring.pins)
    return found


def healthy_day(name):
    pumps = answer("simulate", example(name), "--duration", "24h")["pumps"]
    return {key: [pump[key] for pump in pumps] for key in ("starts", "run_s")}


def story_outputs():
    """The output bits at the end of each part. Each contactor's feedback follows its output."""
    controller = Controller(load_station(example("mp-emergency")).settings)
    outputs, ends = 0, {}
    for part, contacts, loop_ua, seconds in STORY:
        for _ in range(10 * seconds):
            feedback = (outputs & 1) << 13 | (outputs & 2) << 19
            outputs = controller.step(contacts | feedback, loop_ua, 100)
        ends[part] = outputs
    return ends
