"""Modbus TCP's frames: a header of seven bytes, which ends with the unit, and then the request."""

import struct

HEADER = 7
LONGEST_FRAME = 260


def whole_length(heard: bytes) -> int:
    """Of the frame that `heard` begins with, or 0 while some of it has yet to come.

    Raises ValueError if it is not Modbus, as nothing in a stream marks where a frame begins.
    """
    if len(heard) < HEADER:
        return 0
    protocol, following = struct.unpack_from(">HH", heard, 2)
    length: int = HEADER - 1 + following
    if protocol or not HEADER < length <= LONGEST_FRAME:
        raise ValueError("not Modbus")
    return length if len(heard) >= length else 0


def reply_to(frame: bytes, content: bytes) -> bytes:
    return frame[:4] + struct.pack(">HB", 1 + len(content), frame[HEADER - 1]) + content
