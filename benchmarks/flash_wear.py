"""Erases of the worst flash block in 15 years, from 20 days of the firmware on real littlefs."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.common import Figure, example, tree_of
from wetwell_sim.runtimes.scripted import run_script

DAYS = 20
SAMPLE = {"days": 4}
RATED_ERASES = 100_000

# Scans are a second apart here: only the clock decides when flash is written.
SCRIPT = """
ram = ramflash.in_memory()
app = boot()
level_mm = 750
for second in range({days} * 86400):
    level_mm += -3 if pumps() else 1
    level(level_mm)
    {trouble}
    scan(1000)
assert not (app.scan.failure or app.keeper.faulty)
report([max(ram.erases), sum(ram.erases), app.log.last])
"""
TROUBLES = {
    "a healthy station, 90 starts a day": "",
    "a high float that flips every 4 s": "(close if second & 4 else release)('float_high')",
    "a thermal contact and the reset button both chattering": (
        "(close if second & 8 else release)('pump1_thermal');"
        "(close if second & 12 == 12 else release)('button')"
    ),
}


def measure(days: int = DAYS) -> Iterator[Figure]:
    run = partial(run_script, tree=tree_of(example("mp-single")), heap="8M", timeout_s=7200)
    scripts = [SCRIPT.format(days=days, trouble=trouble) for trouble in TROUBLES.values()]
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(run, scripts))
    for name, (worst, total, events) in zip(TROUBLES, results, strict=True):
        yield Figure(f"{name}: events logged a day", round(events / days))
        yield Figure(f"{name}: erases a day", round(total / days))
        yield Figure(f"{name}: worst block", round(worst / days * 15 * 365), "erases", RATED_ERASES)
