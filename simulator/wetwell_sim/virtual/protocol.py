"""The messages between the simulator and `lockstep.py`, as `struct` formats."""

MOST_LOOPS = 7  # the level, and a current for each of six pumps
NO_PIN = 255
PINS = "Q" + "BI" * MOST_LOOPS  # GPIOs pulled low, then each loop's GPIO and its microvolts

REQUEST = "<H" + PINS  # first the most scans to make
REPLY = "<QHHB"  # GPIOs driven high, scans made, log lines that follow, whether it is resetting

# Between `VirtualBoard` and `board.py`. Each tick is 100 ms of the board's time.
TICK = "<" + PINS
TOCK = "<QB"  # GPIOs driven high, and one of these:
CARRY_ON = 0
INTERRUPT_ME = 1  # a Ctrl-C has arrived for code that never sleeps
RESTART_ME = 2  # a line of JSON follows, with what the next process must know
