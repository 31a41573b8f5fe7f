"""What steady scans allocate, under real MicroPython."""

from collections.abc import Iterator

from benchmarks.common import WELL, Figure, fitted, tree_of
from wetwell_sim.runtimes.scripted import run_script

STATIONS = {
    "gp-duplex": fitted("gp-duplex"),
    "mp-single": fitted("mp-single"),
    "six pumps": fitted("mp-triplex").changed({"pumps.count": 6}),
}
# A scan is steady unless it logs an event or writes to flash.
STEADY = """
import gc

def weigh():
    scans = allocated = 0
    for _ in range(10000):
        move_water(100)
        events, writes, before = app.log.last, len(ram.writes), gc.mem_alloc()
        scan()
        if app.log.last == events and len(ram.writes) == writes:
            allocated += gc.mem_alloc() - before
            scans += 1
    return scans, allocated

run(10)
ram = ramflash.in_memory()
ram.writes = []
gc.disable()
weighed = weigh()
assert app.scan.controller.pumps[0].run_s > 50
report(weighed)
"""


def measure() -> Iterator[Figure]:
    for name, station in STATIONS.items():
        scans, allocated = run_script(WELL + STEADY, tree_of(station), heap="2M")
        yield Figure(f"{name}: allocated in {scans:,} steady scans", allocated, "bytes", 0)
