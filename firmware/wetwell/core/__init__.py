"""The control core. It is pure: no pins, clock, files or network."""
