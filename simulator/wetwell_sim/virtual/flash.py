"""Stands in for the `rp2` module: a Pico W's flash, in a file that outlives the process."""

import os

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BLOCK = 4096
BLOCKS = 212
ERASED = b"\xff" * BLOCK
image: "Any" = None


class Flash:
    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        image.seek(block * BLOCK + offset)
        image.readinto(buffer)

    def writeblocks(self, block: int, buffer: bytes, offset: int = 0) -> None:
        image.seek(block * BLOCK + offset)
        image.write(buffer)

    def ioctl(self, operation: int, argument: int) -> int:
        if operation == 6:
            self.writeblocks(argument, ERASED)
        return BLOCKS if operation == 4 else BLOCK if operation == 5 else 0


def read_tree(folder: str) -> "list[tuple[str, bytes | None]]":
    """Each path under a host folder with its content, or None for a folder."""
    entries: list[tuple[str, bytes | None]] = []
    for name in os.listdir(folder):
        path = folder + "/" + name
        if os.stat(path)[0] & 0x4000:
            entries.append(("/" + name, None))
            entries += [("/" + name + inner, content) for inner, content in read_tree(path)]
        else:
            with open(path, "rb") as file:
                entries.append(("/" + name, file.read()))
    return entries


def mount(image_path: str, first_tree: "str | None") -> None:
    """Makes littlefs the root, in place of the host's files. A new image gets `first_tree`."""
    global image
    entries = []
    try:
        image = open(image_path, "r+b")
    except OSError:
        image = open(image_path, "w+b")
        for _ in range(BLOCKS):
            image.write(ERASED)
        vfs.VfsLfs2.mkfs(Flash(), progsize=256)
        entries = read_tree(first_tree) if first_tree else []
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(Flash(), progsize=256), "/")
    for path, content in entries:
        if content is None:
            os.mkdir(path)
        else:
            with open(path, "wb") as file:
                file.write(content)
