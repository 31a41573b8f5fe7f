"""Nothing here controls the station: `boot.py` has started the scan, from a timer.

A control loop in this file would die at the first Ctrl-C, with a contactor left as it was. The
foreground is only lent to telemetry, which carries on without it.
"""

from wetwell.device.app import station

if station and station.telemetry:
    station.telemetry.serve()
