"""python -m benchmarks [NAME]..."""

import sys
from importlib import import_module

from benchmarks.common import Skipped

NAMES = (
    *("fault_matrix", "fault_pairs", "false_alarms", "same_verdict"),
    *("interlocks", "swmm", "stepping", "speed"),
    *("scan_cost", "bus_cost", "heap", "heap_needed", "free_block"),
    *("flash_space", "flash_wear", "lateness", "mobile_data"),
    *("monitor_load", "notices", "network"),
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        print(f"There is no {unknown.pop()}. Use any of: {', '.join(NAMES)}.", file=sys.stderr)
        return 2
    missed = False
    for name in names or NAMES:
        print(name, flush=True)
        try:
            for figure in import_module(f"benchmarks.{name}").measure():
                print(f"  {figure}", flush=True)
                missed = missed or not figure.met
        except Skipped as why:
            print(f"  SKIPPED: {why}")
    return int(missed)


sys.exit(main(sys.argv[1:]))
