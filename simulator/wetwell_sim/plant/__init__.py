"""The station as physics and wiring. It knows the terminals of the controller, and no more."""
