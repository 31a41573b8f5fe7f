"""Flash in memory that counts its erases, can fail, and can replay its writes up to a power cut."""

import vfs

from wetwell_sim.virtual import flash
from wetwell_sim.virtual.flash import BLOCK, BLOCKS, ERASED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

EIO = 5


class RamFlash:
    """Takes the place of the image file. Blocks are immutable, so a copy of it costs little."""

    def __init__(self, blocks: list[bytes]) -> None:
        self.blocks = list(blocks)
        self.erases = [0] * BLOCKS
        self.writes: list[tuple[int, bytes]] | None = None
        self.broken = False
        self._at = 0

    def seek(self, at: int) -> None:
        self._at = at

    def readinto(self, buffer: bytearray) -> None:
        block, offset = divmod(self._at, BLOCK)
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]

    def write(self, data: bytes) -> None:
        if self.broken:
            raise OSError(EIO)
        block, offset = divmod(self._at, BLOCK)
        self.erases[block] += data is ERASED
        data, old = bytes(data), self.blocks[block]
        self.blocks[block] = old[:offset] + data + old[offset + len(data) :]
        if self.writes is not None:
            self.writes.append((self._at, data))

    def mount(self) -> "RamFlash":
        flash.image = self
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(flash.Flash(), progsize=256), "/")
        return self


def in_memory() -> RamFlash:
    """Mounts a copy of the flash as it is now."""
    blocks, buffer = [], bytearray(BLOCK)
    for block in range(BLOCKS):
        flash.Flash().readblocks(block, buffer)
        blocks.append(bytes(buffer))
    return RamFlash(blocks).mount()


def power_cuts(action: "Callable[[], object]") -> "Iterator[None]":
    """Does this once. Then mounts, in turn, what a cut would have left before each of its writes
    and erases, half way through each, and after the last."""
    replay = RamFlash(flash.image.blocks)
    writes = flash.image.writes = []
    action()
    for at, data in writes:
        for part in (data[: len(data) // 2], data):
            RamFlash(replay.blocks).mount()
            yield
            replay.seek(at)
            replay.write(part)
    replay.mount()
    yield
