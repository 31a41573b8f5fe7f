"""What many tests need: the example stations, a run, the command, and a board in MicroPython."""

import subprocess
import sys

from wetwell_boards.tree import archive, device_tree, modules
from wetwell_boards.wiring import load_board, simulated_wiring, wire
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.run import simulate
from wetwell_sim.runtimes.scripted import run_script
from wetwell_station import resources
from wetwell_station.station import load_station

STATIONS = ["gp-simplex", "gp-duplex", "mp-single", "mp-emergency", "mp-triplex"]


def station_file(name):
    return resources.EXAMPLES / "stations" / f"{name}.toml"


def station(name, changes=None):
    return load_station(station_file(name)).changed(changes or {})


def run(name, duration, *inject, changes=None, **request):
    plan = make_plan(station(name, changes), Request(duration, inject=inject, **request))
    return simulate(plan)


def alarm_names(result):
    return [alarm.name for alarm in result.alarms]


def wetwell(*arguments, status=0, **options):
    command = [sys.executable, "-m", "wetwell_tools", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def firmware_with(name, content):
    """The archive, with one module replaced by these bytes or by the module of this name."""
    compiled = modules({})
    assert name in compiled
    return archive(compiled | {name: compiled.get(content, content)})


def on_board(
    script, name="mp-single", changes=None, libraries=None, files=None, heap="2M", board=None
):
    """Runs a script in real MicroPython beside the built tree, and returns its report."""
    built = station(name, changes)
    wiring = wire(built, load_board(board)) if board else simulated_wiring(built)
    tree = device_tree(built, wiring, libraries or {}) | (files or {})
    return run_script(script, tree, heap, wiring=wiring)
