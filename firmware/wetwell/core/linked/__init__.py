"""Linked start and stop, for pumps that stand outside the well. Loaded only if fitted."""
