"""Every setting, alarm and signal, each declared once with the words that explain it.

A board takes what it needs from these tables at boot and then forgets them, to save memory.
"""
