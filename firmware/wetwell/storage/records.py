"""Small records on flash that survive a power cut at any moment and show if they are damaged.

A record is a line of JSON and a line with its CRC-32. It is kept twice, as NAME and NAME.bak.
"""

import json
import os
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
LARGEST_BYTES = 8192


def encode(content: "Any") -> bytes:
    """With no spaces, as littlefs erases a block to save a file only if it is over 512 bytes."""
    line = json.dumps({"format": FORMAT, "content": content}, separators=(",", ":")).encode()
    return line + ("\n%08x\n" % crc32(line)).encode()


def replace(path: str, data: bytes) -> None:
    with open(path + ".new", "wb") as file:
        file.write(data)
    os.rename(path + ".new", path)


def save(path: str, content: "Any") -> None:
    data = encode(content)
    replace(path, data)
    replace(path + ".bak", data)


def load(path: str) -> "tuple[Any, bool]":
    """The content or None, and whether damage was met. A record never saved is not damage."""
    damaged = False
    for name in (path, path + ".bak"):
        try:
            with open(name, "rb") as file:  # `read` allocates all that it is asked for
                line, check, _ = file.read(min(os.stat(name)[6], LARGEST_BYTES)).split(b"\n")
            record = json.loads(line) if int(check, 16) == crc32(line) else None
            if record and record["format"] == FORMAT:
                return record["content"], damaged or name != path
            damaged = True
        except OSError as error:
            damaged = damaged or error.errno != 2  # ENOENT
        except ValueError:
            damaged = True
    return None, damaged


def make_folder(path: str) -> None:
    try:
        os.stat(path)
    except OSError:
        os.mkdir(path)
