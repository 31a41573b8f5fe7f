"""Keeps the timer's writes out of the middle of the foreground's.

The RP2040 port runs timer callbacks from inside its flash driver, and littlefs is not re-entrant.
A log write that landed inside `mpremote cp` could corrupt the filesystem. So the root is mounted
again over a driver that says when it is in use, and storage waits for a later scan.
"""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FlashGuard:
    # Callbacks run only at jumps and inside the driver, so these methods must have no branch.

    def __init__(self) -> None:
        self.busy = False
        self._flash: Any = None

    def install(self) -> None:
        try:
            import rp2
        except ImportError:
            return  # other ports finish a flash operation before they run a callback
        self._flash = rp2.Flash()
        guarded = vfs.VfsLfs2(self, progsize=256)
        vfs.umount("/")
        vfs.mount(guarded, "/")

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> "Any":
        self.busy = True
        try:
            return self._flash.readblocks(block, buffer, offset)
        finally:
            self.busy = False

    def writeblocks(self, block: int, buffer: bytearray, offset: int) -> "Any":
        self.busy = True
        try:
            return self._flash.writeblocks(block, buffer, offset)
        finally:
            self.busy = False

    def ioctl(self, operation: int, argument: int) -> "Any":
        self.busy = True
        try:
            return self._flash.ioctl(operation, argument)
        finally:
            self.busy = False
