"""A Pico W's flash with two versions and a full log on it, on real littlefs."""

from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.common import Figure, fitted, telemetry_record
from wetwell_boards.libraries import load_libraries
from wetwell_boards.tree import device_tree, root_files, slot_files
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.runtimes.scripted import run_script
from wetwell_tools.commission.deploy.steps import installer_source, update_steps

BLOCKS = 848 // 4

# Every record is there in both copies, and the log has gone round once.
SCRIPT = """
import os
app = boot()
from wetwell.storage import LOG_FILES, records
for name in ("telemetry", "progress", "calibration", "point"):
    records.make_folder("/data")
    records.save("/data/" + name, None if name == "calibration" else {record!r})
for steps in {deploys!r}:
    for _ in range(LOG_FILES * 4):
        for _ in range(20):
            app.log.add("console", 1, "auto")
        app.save_all()
    names = dict()
    exec({installer!r}, names)
    for step in steps:
        exec(step, names)
    app = boot()
    run(7)
assert app.version["slot"] == "b" and len(os.listdir("/data/log")) == LOG_FILES
exec({installer!r}, names)
reckoned = flash.BLOCKS - names["installer"]._blocks("", flash.BLOCK)

# What is free is what can be written: each write, with its links, fills one block.
filled = 0
try:
    with open("/filler", "wb") as file:
        while True:
            file.write(bytes(flash.BLOCK - 8))
            filled += 1
except OSError as error:
    assert error.errno == 28  # ENOSPC
report([filled, reckoned])
"""


class Free(NamedTuple):
    blocks: int
    reckoned: int
    """By the count that `wetwell deploy` makes."""


def after_three_deploys(libraries: dict[str, bytes]) -> Free:
    station = fitted("mp-emergency")
    wiring = wire(station, load_board("pico_w"))
    files = slot_files(station, wiring, libraries)
    surveys = [{"slot": slot, "root": dict.fromkeys(root_files())} for slot in "aba"]
    script = SCRIPT.format(
        record=telemetry_record() | {"authority": "A" * 1900},  # the size of an RSA-4096 root
        deploys=[update_steps(survey, files) for survey in surveys],
        installer=installer_source(),
    )
    return Free(*run_script(script, device_tree(station, wiring, libraries), heap="8M"))


def measure() -> Iterator[Figure]:
    free = after_three_deploys(load_libraries())
    yield Figure(f"free, of {BLOCKS}", free.blocks, "blocks", at_least=BLOCKS / 10)
    yield Figure("free, as deploy reckons it", free.reckoned, "blocks", at_most=free.blocks)
