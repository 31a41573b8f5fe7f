"""Boots the firmware and lets the simulator turn its clock: FOLDER UNIQUE_ID RESET_CAUSE."""

import json
import struct
import sys
from binascii import unhexlify

from wetwell_sim.virtual import flash, hardware, power
from wetwell_sim.virtual.protocol import REPLY, REQUEST

chip = hardware.chip


def serve() -> None:
    """Scans until the count is up or something happens. The log is read; nothing else is."""
    from wetwell.device.app import station

    assert station
    log, size = station.log, struct.calcsize(REQUEST)
    seen = log.last
    while True:
        request = sys.stdin.buffer.read(size)
        if len(request) < size:
            return
        chip.grounded, chip.microvolts, scans = struct.unpack(REQUEST, request)
        before, done = chip.driven_high, 0
        while done < scans and chip.driven_high == before and log.last == seen:
            chip.advance(100)
            done += 1
        lines = (
            [json.dumps(entry[4:]) + "\n" for entry in log.since(seen)] if log.last > seen else ()
        )
        seen = log.last
        reply = struct.pack(REPLY, chip.driven_high, done, len(lines), chip.resetting)
        sys.stdout.buffer.write(reply + "".join(lines).encode())


folder, serial, cause = sys.argv[1:]
chip.unique_id = unhexlify(serial)
chip.reset_cause = hardware.WDT_RESET if cause == "watchdog" else hardware.PWRON_RESET
flash.mount(folder + "/flash", folder + "/tree")
power.fit_hardware(hardware.Time())
names = {"__name__": "__main__"}
power.run_file("/boot.py", names)
power.run_file("/main.py", names)
serve()
