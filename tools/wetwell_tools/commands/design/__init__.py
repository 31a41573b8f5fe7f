"""Commands that size, write and check a station file."""
