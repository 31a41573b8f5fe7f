"""The parts of a run: how far it steps, and what it writes down."""
