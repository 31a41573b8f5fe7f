"""The messages between the simulator and `lockstep.py`, as `struct` formats."""

REQUEST = "<QIH"  # GPIOs pulled low, microvolts at the ADC, the most scans to make
REPLY = "<QHHB"  # GPIOs driven high, scans made, log lines that follow, whether it is resetting
