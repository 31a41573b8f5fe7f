"""What makes the core firmware: pins, the scan timer and flash."""
