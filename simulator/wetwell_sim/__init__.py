"""The simulator: a plant, the ways to run the controller against it, and reports."""
