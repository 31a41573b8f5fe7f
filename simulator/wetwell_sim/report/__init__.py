"""A result as people read it: in the terminal and as a web page."""
