"""Commands that try a station against the simulator."""
