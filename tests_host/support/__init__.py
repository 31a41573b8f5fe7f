"""What many tests need: the example stations, a run, the command, and a board in MicroPython."""

import json
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from wetwell_sim import resources
from wetwell_sim.boards import simulated_wiring
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.run import simulate
from wetwell_sim.runtimes import unixport
from wetwell_sim.station import load_station
from wetwell_sim.tree import device_tree, write_files

STATIONS = ["gp-simplex", "gp-duplex", "mp-single", "mp-emergency"]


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


def on_board(script, name="mp-single", changes=None, libraries=None, files=None, heap="2M"):
    """Runs a script in real MicroPython beside the built tree, with the names of `rig.py`.

    Returns what it gave to `report()`.
    """
    built = station(name, changes)
    tree = device_tree(built, simulated_wiring(built), libraries or {}) | (files or {})
    with tempfile.TemporaryDirectory() as folder:
        write_files(tree, Path(folder, "tree"))
        path = Path(folder, "script.py")
        path.write_text(Path(__file__).with_name("rig.py").read_text() + textwrap.dedent(script))
        done = subprocess.run(
            unixport.command(path, folder, heap=heap),
            env=unixport.environment(),
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])
