"""Where the parts are put together. Every released `boot.py` imports `wetwell.device.app`."""
