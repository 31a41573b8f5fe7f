"""Everything that the release offered is still offered. More may be."""

import json
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from released import PINNED, STATIONS, answer, example, read_json, surface
from wetwell import signals
from wetwell_sim import scenario
from wetwell_sim.run import simulate
from wetwell_sim.scenario import judge, load_scenario
from wetwell_tools import secrets_file

NAMES, JSON_KEYS, BEHAVIOUR, MODULES = (
    read_json(PINNED / f"{name}.json") for name in ("names", "json_keys", "behaviour", "modules")
)
IMPORTABLE = [name for name, public in MODULES.items() if public is not None]

# Each name is the first of wetwell's that this interpreter meets. Other libraries stay loaded.
FIRST_IMPORTS = """
import sys

finders = list(sys.meta_path)
for name in sys.argv[1:]:
    package, _, module = name.rpartition(".")
    exec(f"import {name}; {name}")
    if package:
        exec(f"from {package} import {module} as found; assert found is {name}")
    print(name)
    sys.meta_path[:] = finders
    for loaded in [each for each in sys.modules if each.startswith("wetwell")]:
        del sys.modules[loaded]
"""


def scenario_file(folder, station, **keys):
    keys = {"station": str(example(station)), "expect": ["no overflow"], **keys}
    settings = keys.pop("settings", {})
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    lines += ["[settings]", *(f"{key} = {json.dumps(value)}" for key, value in settings.items())]
    (folder / "scenario.toml").write_text("\n".join(lines))
    return folder / "scenario.toml"


def keys_lost(released, today):
    lost = {name: surface.lost(shape, today[name]) for name, shape in released.items()}
    return {name: paths for name, paths in lost.items() if paths}


def test_commands_and_their_flags():
    assert set(NAMES["commands"]) <= {"", *surface.commands()}
    for command, flags in NAMES["commands"].items():
        assert set(flags) <= set(surface.flags(*command.split())), command


def test_keys_of_station_scenario_and_secrets_files():
    assert set(NAMES["station_keys"]) <= set(answer("check", example("mp-single"))["settings"])
    assert set(NAMES["scenario_keys"]) <= set(scenario.KEYS)
    assert set(NAMES["secrets_keys"]) <= set(secrets_file.KEYS)


@pytest.mark.parametrize("kind", NAMES["injections"])
def test_injection_names(tmp_path, kind):
    inject = [f"{name}@1s..2s" for name in NAMES["injections"][kind]]
    settings = surface.FULLY_FITTED[kind]
    path = scenario_file(tmp_path, "mp-emergency", settings=settings, inject=inject, duration="5s")
    assert simulate(load_scenario(path).plan).injections == inject


def test_alarm_names(tmp_path):
    expect = [f"{name} is never raised" for name in NAMES["alarms"]]
    path = scenario_file(tmp_path, "mp-emergency", expect=expect, duration="1min")
    (ran,) = answer("run", path)["scenarios"]
    assert [each["sentence"] for each in ran["expectations"] if each["passed"]] == expect


def test_json_keys_of_the_commands_that_need_no_board(tmp_path):
    assert keys_lost(JSON_KEYS["host"], surface.host_json(tmp_path)) == {}


def test_json_keys_and_console_functions_of_a_board(tmp_path):
    shapes, functions = surface.board_surface(tmp_path)
    assert keys_lost(JSON_KEYS["board"], shapes) == {}
    assert set(NAMES["console"]) <= set(functions)


def test_a_key_that_goes_or_changes_its_kind_counts_as_lost():
    released = surface.shape({"pumps": [{"starts": 1, "why": "idle", "flow": None}], "utc": 5})
    today = surface.shape({"pumps": [{"starts": "1", "flow": 0.3}], "utc": None, "new": 1})
    assert surface.lost(released, today) == ["pumps[].starts", "pumps[].why"]


def test_no_signal_of_an_example_station_moves_to_another_pin():
    today = surface.pins()
    for panel, pins in BEHAVIOUR["pins"].items():
        assert pins.items() <= today[panel].items(), panel


def test_host_modules_and_their_public_names():
    missing = [name for name in MODULES if name not in IMPORTABLE and not find_spec(name)]
    for name in IMPORTABLE:
        module = import_module(name)
        missing += [f"{name}.{each}" for each in MODULES[name] if not hasattr(module, each)]
    assert missing == []


def test_a_moved_module_can_be_the_first_import_of_a_fresh_interpreter():
    moved = [name for name in IMPORTABLE if import_module(name).__name__ != name]
    assert "wetwell_sim.resources" in moved
    command = [sys.executable, "-c", FIRST_IMPORTS, *moved]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == moved, done.stderr


def test_the_bit_layout_of_signals():
    inputs, outputs = BEHAVIOUR["inputs"], BEHAVIOUR["outputs"]
    assert list(signals.INPUT_NAMES[: len(inputs)]) == inputs
    assert list(signals.OUTPUT_NAMES[: len(outputs)]) == outputs
    today = {name: getattr(signals, name) for name in BEHAVIOUR["signals"]}
    # RUN has a bit for each of six pumps, and a released station has only the released outputs.
    today["RUN"] &= (1 << len(outputs)) - 1
    assert today == BEHAVIOUR["signals"]
    further = signals.named(signals.OUTPUT_NAMES, signals.RUN & ~BEHAVIOUR["signals"]["RUN"])
    assert [name for name, _ in further] == [f"pump{number}_run" for number in range(3, 7)]
    assert (signals.pump_shift(1), signals.pump_shift(2)) == (9, 16)
    assert signals.at_rest() % (1 << len(inputs)) == surface.REST


def test_controller_step_takes_and_gives_those_bits():
    assert surface.story_outputs() == BEHAVIOUR["story"]


def test_a_scenario_is_loaded_simulated_and_judged_as_the_docs_show(tmp_path):
    expect = ["pump1_thermal is raised", "no alarms"]
    keys = {"duration": "1h", "inject": ["pump1.thermal@10min"], "expect": expect}
    loaded = load_scenario(scenario_file(tmp_path, "mp-single", **keys))
    outcomes = judge(loaded, simulate(loaded.plan, history=True))
    assert [(sentence, passed) for sentence, passed, _ in outcomes] == [
        ("pump1_thermal is raised", True),
        ("no alarms", False),
    ]
    assert "pump1_thermal" in outcomes[1].happened


@pytest.mark.parametrize("name", STATIONS)
def test_a_healthy_day_gives_the_released_starts_and_run_time(name):
    released, today = BEHAVIOUR["healthy_day"][name], surface.healthy_day(name)
    assert today["starts"] == released["starts"]
    assert today["run_s"] == pytest.approx(released["run_s"], rel=0.01)
