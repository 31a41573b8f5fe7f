"""A Modbus server on RS-485 and TCP, as docs/modbus.md describes it. Loaded only if set up."""
