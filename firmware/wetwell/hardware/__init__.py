"""What makes the core firmware: the pins, the scan timer and the clock."""
