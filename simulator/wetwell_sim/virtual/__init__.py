"""Simulated hardware. These modules run inside MicroPython, under the firmware."""
