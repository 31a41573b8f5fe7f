"""The wetwell command."""

from wetwell_sim import moved

moved.install()
