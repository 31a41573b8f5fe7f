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
from micropython import mem_current  # allocated and not given back; a collection leaves it alone

def weigh():
    scans = allocated = 0
    for _ in range(10000):
        move_water(100)
        events, writes, before = app.log.last, len(ram.writes), mem_current()
        scan()
        if app.log.last == events and len(ram.writes) == writes:
            allocated += mem_current() - before
            scans += 1
    return scans, allocated

run(10)
ram = ramflash.in_memory()
ram.writes = []
before = mem_current()
assert bytearray(100) and mem_current() >= before + 100
weighed = weigh()
assert app.scan.controller.pumps[0].run_s > 50
report(weighed)
"""


def measure() -> Iterator[Figure]:
    for name, station in STATIONS.items():
        scans, allocated = run_script(WELL + STEADY, tree_of(station), heap="4M")
        yield Figure(f"{name}: allocated in {scans:,} steady scans", allocated, "bytes", 0)
