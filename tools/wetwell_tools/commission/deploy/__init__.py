"""Puts a version on a board so that a cut at any moment leaves the old one or the new one."""
