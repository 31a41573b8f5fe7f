"""A board in real time, from reset to its REPL. `VirtualBoard` briefs it in JSON."""

import json
import os
from binascii import unhexlify

from wetwell_sim.virtual import flash, hardware, power, radio
from wetwell_sim.virtual.realtime import RealTime
from wetwell_sim.virtual.repl import Repl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

OUTLIVE_A_SOFT_RESET = ("driven_high", "uptime_ms", "clock_s", "reset_cause")

given: "dict[str, Any]" = json.loads(os.getenv("VIRTUAL_BOARD", ""))
chip = hardware.chip
chip.unique_id = unhexlify(given["unique_id"])
chip.apply(*given["pins"])
chip.reset_cause = hardware.WDT_RESET if given["cause"] == "watchdog" else hardware.PWRON_RESET
for name, value in given.get("chip", {}).items():
    setattr(chip, name, value)
if given.get("watchdog"):
    hardware.WDT(timeout=8000)
radio.name_server = given["name_server"]

clock = RealTime(*given["pipes"])
chip.on_reset = lambda: clock.restart({"cause": "watchdog"})  # which is how an RP2040 resets
flash.mount(given["flash"], given["tree"])
power.fit_hardware(clock, given["machine"])

repl = Repl(clock, given.get("raw", False))
try:
    power.run_file("/boot.py", repl.names)
    booted = True
except Exception as error:
    repl.complain(error)
    booted = False
clock.start_interrupts()
if booted and not repl.raw:
    repl.complain(repl.guarded(lambda: power.run_file("/main.py", repl.names)))
repl.serve()
clock.restart(
    {
        "cause": "soft",
        "raw": repl.raw,
        "watchdog": chip.watchdog is not None,
        "chip": {name: getattr(chip, name) for name in OUTLIVE_A_SOFT_RESET},
    }
)
