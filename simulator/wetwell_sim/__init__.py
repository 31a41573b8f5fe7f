"""The simulator: a plant, the ways to run the controller against it, and reports."""

import sys

if sys.implementation.name != "micropython":  # which imports `virtual` through this package
    from wetwell_sim import moved

    moved.install()
