"""The wetwell command."""
