"""The heap under real MicroPython: in steady scans, and through a month of logging."""

from collections.abc import Iterator

from benchmarks.common import Figure, example, tree_of
from wetwell_sim.runtimes.scripted import run_script

DAYS = 30
FLAT_BYTES = 512

# The well fills at 1 mm/s.
WELL = """
import gc
from array import array
app = boot()
level_mm, coils = 750, CONTACTORS[0][1] | CONTACTORS[1][1]

def move_water():
    global level_mm
    level_mm += -3 if chip.driven_high & coils else 1
    level(level_mm)
"""
# A scan is steady unless it logs an event or writes to flash.
STEADY = """
def weigh():
    scans = allocated = 0
    for _ in range(1000):
        move_water()
        for _ in range(10):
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
assert app.scan.controller.pumps[0].run_s > 100
report(weighed)
"""
# Scans are a second apart. Events that wait in memory are written out before each weighing.
MONTH = f"""
used = array("i", [0] * {DAYS})
for day in range({DAYS}):
    for _ in range(86400):
        move_water()
        scan(1000)
    app.save_all()
    gc.collect()
    used[day] = gc.mem_alloc()
assert not (app.scan.failure or app.keeper.faulty)
report([list(used), app.log.last])
"""


def measure() -> Iterator[Figure]:
    tree = tree_of(example("mp-single"))
    scans, allocated = run_script(WELL + STEADY, tree, heap="4M")
    yield Figure(f"allocated in {scans:,} steady scans", allocated, "bytes", 0)
    used, events = run_script(WELL + MONTH, tree, timeout_s=3600)
    growth = max(used) - used[0]
    yield Figure(
        f"{DAYS} days, {events:,} events: most above the first day", growth, "bytes", FLAT_BYTES
    )
