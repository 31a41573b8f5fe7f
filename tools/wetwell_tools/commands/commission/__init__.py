"""Commands that build for a board, and talk to one."""
