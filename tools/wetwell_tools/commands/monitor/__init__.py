"""Commands for stations in service."""
