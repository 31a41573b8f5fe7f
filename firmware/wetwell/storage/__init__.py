"""What a board keeps on flash: settings, latches, counters and the log."""
