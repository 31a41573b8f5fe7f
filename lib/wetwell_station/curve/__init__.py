"""A maker's pump curve. It is for the host alone, and never goes to the board."""
