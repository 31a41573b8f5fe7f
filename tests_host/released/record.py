"""Writes `formats` and `pinned`. It runs under the release, as README.md shows."""

import ast
import io
import json
import lzma
import signal
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from importlib import import_module
from pathlib import Path

from benchmarks.common import wait_until
from benchmarks.monitor_process import MonitorProcess
from released import (
    DAY,
    FORMATS,
    NAME,
    PINNED,
    STATIONS,
    answer,
    console,
    example,
    files_in,
    overhearing,
    payloads,
    surface,
    wetwell,
)
from wetwell import signals
from wetwell.declared.alarms import NAMES as ALARMS
from wetwell_sim import resources, scenario, station
from wetwell_sim.boards import load_board, wire
from wetwell_sim.injections import VALUES, names_for
from wetwell_sim.live import live_station
from wetwell_sim.planning import Request, make_plan
from wetwell_tools import secrets_file
from wetwell_tools.local_broker import HOST, LocalBroker

DELETED = "wetwell_sim.shrink"
SECRETS = """\
wifi = {{ ssid = "virtual" }}
mqtt = {{ host = "{host}", port = {port} }}
clock = {{ utc_offset_h = 9 }}
telemetry = {{ status_s = 1800, remote_commands = true }}
"""


def write_json(path, content):
    path.write_text(json.dumps(content, ensure_ascii=False, indent=1) + "\n", "utf-8")


def record_service(folder):
    """Commissions a blank board and runs it past midnight, with a broker and a monitor."""
    station_file, secrets = FORMATS / "station.toml", folder / "secrets.toml"
    station_file.write_text(example("mp-single").read_text().replace("MP-1", NAME), "utf-8")
    built = station.load_station(station_file)
    plan = make_plan(built, Request("30d", 0.0))
    with LocalBroker(folder) as broker, overhearing(broker.port) as client:
        secrets.write_text(SECRETS.format(host=HOST, port=broker.port))
        with MonitorProcess(folder, secrets, signal.SIGTERM) as monitor:
            with live_station(
                plan, wire(built, load_board("pico_w")), {}, 10, folder / "f"
            ) as live:
                commission(live, station_file, secrets)
                serve(live, secrets)
                port = ("--port", live.board.port)
                wetwell("backup", folder / "backup.json", *port)
                status, settings = answer("status", *port), answer("get", *port)
                newest = answer("log", *port)["entries"][-1]["number"]
                wait_until(lambda: payloads(client.heard, "status")[-1]["number"] == newest)
                wait_until(lambda: newest in monitor.stored("SELECT number FROM events"))
            wait_until(lambda: monitor.stored("SELECT online FROM stations") == [0])
    write_json(FORMATS / "answers.json", {"status": status, "get": settings})
    (FORMATS / "backup.json").write_bytes((folder / "backup.json").read_bytes())
    lines = [json.dumps(message, ensure_ascii=False) + "\n" for message in client.heard]
    (FORMATS / "mqtt.jsonl").write_text("".join(lines), "utf-8")
    keep_flash(folder / "f")
    keep_database(folder)


def run_for(live, seconds):
    plant = live.simulation.plant
    until_ms, live.speed = plant.now_ms + 1000 * seconds, 200
    wait_until(lambda: plant.now_ms > until_ms, 600)
    live.speed = 10


def commission(live, station_file, secrets):
    port = ("--port", live.board.port)
    run_for(live, 5)
    wetwell("deploy", station_file, *port)
    console(live.board.port, f"import wetwell; wetwell.clock({DAY.replace('-', ',')}, 13, 30)")
    for point, true_mm, taped_mm in ((1, 750, 765), (2, 1250, 1280)):
        live.simulation.plant.well.level_mm = true_mm
        run_for(live, 200)
        wetwell("calibrate", point, taped_mm, *port)
    wetwell("set", "levels.start_mm=1400", "pumps.max_run_min=45", *port)
    wetwell("telemetry", secrets, *port)


def serve(live, secrets):
    plant = live.simulation.plant
    live.simulation.feed(0.1)
    run_for(live, 9000)  # to an hour past midnight, when the day so far is saved
    wait_until(lambda: plant.well.level_mm < 900 and not any(m.running for m in plant.motors), 600)
    live.simulation.feed(0.0)
    for conditions in ({"pump1.thermal": 1}, {"pump2.overload": 1}, {"pump2.leak": 1}, {}):
        plant.impose(conditions)
        run_for(live, 20)
    wetwell("remote", secrets, NAME, "silence")
    run_for(live, 20)
    wetwell("remote", secrets, NAME, "pump-down", status=1)
    wetwell("off", 2, "--port", live.board.port)


def keep_flash(image):
    with tarfile.open(FORMATS / "flash.tar.xz", "w:xz") as archive:
        for name, content in sorted(files_in(image.read_bytes()).items()):
            if not name.startswith("a/lib/"):
                entry = tarfile.TarInfo(name)
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))


def keep_database(folder):
    database = folder / "wetwell.db"
    wetwell("serviced", NAME, 1, "--database", database)
    with closing(sqlite3.connect(database)) as stored:
        stored.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    (FORMATS / "monitor.db.xz").write_bytes(lzma.compress(database.read_bytes()))
    month = ("--month", DAY[:7], "--timezone", "Asia/Tokyo")
    wetwell("report", "--database", database, *month, "--out", folder)
    (FORMATS / "monthly.csv").write_bytes((folder / f"monthly-{DAY[:7]}.csv").read_bytes())


def record_surface(folder):
    on_board, functions = surface.board_surface(folder)
    write_json(PINNED / "json_keys.json", {"host": surface.host_json(folder), "board": on_board})
    fitted = {kind: names_for(surface.fully_fitted(kind)) for kind in surface.FULLY_FITTED}
    names = {
        "commands": {"": surface.flags()} | {c: surface.flags(c) for c in surface.commands()},
        "station_keys": sorted(station.KEYS),
        "scenario_keys": list(scenario.KEYS),
        "secrets_keys": list(secrets_file.KEYS),
        "injections": {
            kind: [name + "=10" * (name.rpartition(".")[2] in VALUES) for name in names]
            for kind, names in fitted.items()
        },
        "alarms": ALARMS,
        "console": functions,
    }
    write_json(PINNED / "names.json", names)
    behaviour = {
        "signals": {name: value for name, value in vars(signals).items() if type(value) is int},
        "inputs": signals.INPUT_NAMES,
        "outputs": signals.OUTPUT_NAMES,
        "story": surface.story_outputs(),
        "healthy_day": {name: surface.healthy_day(name) for name in STATIONS},
        "pins": surface.pins(),
        "latches": surface.alarms_of_every_latch(folder),
    }
    write_json(PINNED / "behaviour.json", behaviour)
    write_json(PINNED / "modules.json", dict(host_modules()))


def host_modules():
    """Each with the public names that it defines, or None if only MicroPython can import it."""
    for top in (resources.ROOT / "simulator", resources.ROOT / "tools"):
        for path in sorted(top.rglob("*.py")):
            name = ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__")
            if name.endswith("__main__") or ".virtual." in name:
                yield name, None
            elif not name.startswith(DELETED):
                module = import_module(name)
                defined = defined_in(ast.parse(path.read_text("utf-8")))
                yield name, [each for each in defined if each[0] != "_" and hasattr(module, each)]


def defined_in(module):
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))


if __name__ == "__main__":
    assert resources.ROOT not in Path(__file__).resolve().parents, "run this under the release"
    for job in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            {"formats": record_service, "pinned": record_surface}[job](Path(scratch))
