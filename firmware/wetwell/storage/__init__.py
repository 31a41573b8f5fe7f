"""What a board keeps on flash: settings, latches, counters and the log."""

LOG_FILES = 40  # the most that the log keeps, of one flash block each
