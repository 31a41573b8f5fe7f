"""Inspections, the early warnings in their readings, and what work is due."""
