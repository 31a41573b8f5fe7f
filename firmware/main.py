"""Nothing here controls the station: `boot.py` has started the scan, from a timer.

A loop in this file would die at the first Ctrl-C, with a contactor left as it was.
"""
