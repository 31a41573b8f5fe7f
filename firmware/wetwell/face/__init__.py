"""What the panel shows by itself: lamps and a display. Each is loaded only if fitted."""
