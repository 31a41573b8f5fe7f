"""Turns a station and a board's profile into the files that go on the board."""
