"""The wetwell firmware: everything that runs on the board."""
