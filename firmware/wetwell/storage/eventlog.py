"""The numbered event log: the newest entries in memory, the rest in a bounded set of files.

Each file is named for its first number and holds a format line, then one JSON array to a line:
[number, boot id, seconds since boot, UTC seconds or null, name, pump or 0, detail or null].
The number gives the order whatever the clock said. The random boot id keeps two entries apart
if a power cut makes a number come round again.
"""

import json
import os
from binascii import hexlify

from wetwell.hardware import clock
from wetwell.storage import LOG_FILES
from wetwell.storage.records import make_folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    Entry = list[Any]

FOLDER = "/data/log"
HEADER = b'{"format": 1}\n'
FILE_BYTES = 4000  # one flash block
MAX_PENDING = 48
ROUTINE = ("start", "stop")


class EventLog:
    def __init__(self) -> None:
        self.boot_id = hexlify(os.urandom(4)).decode()
        self.uptime_s = 0
        self.last = 0  # the number of the newest entry
        self.last_notable = 0  # and of the newest that is more than a start or stop
        self.pending: list[Entry] = []  # not on flash yet
        self.urgent = False  # something more than a start or stop is pending
        self.last_written = ""  # the name of the newest entry on flash
        self.lost = 0

    def open(self) -> None:
        """Carries the numbering on from flash."""
        for first in self._files()[-1:]:
            self.last = first - 1
            for entry in self._read(first):
                self.last, self.last_written = entry[0], entry[4]

    def add(self, name: str, pump: int = 0, detail: "str | None" = None) -> None:
        """When flash cannot keep up, routine entries are refused first, and all are counted."""
        routine = name in ROUTINE
        if len(self.pending) >= (MAX_PENDING // 2 if routine else MAX_PENDING):
            self.lost = min(self.lost + 1, 1000000)
            return
        entry = [self.last + 1, self.boot_id, self.uptime_s, clock.now(), name, pump, detail]
        self.pending.append(entry)
        self.last += 1
        if not routine:
            self.last_notable, self.urgent = self.last, True

    def flush(self) -> None:
        """Writes what is pending, or as much as fits in one file."""
        make_folder("/data")
        make_folder(FOLDER)
        files = self._files()
        data = _line(self.pending[0])
        size = os.stat(_path(files[-1]))[6] if files else FILE_BYTES
        if size + len(data) > FILE_BYTES:
            for first in files[: 1 - LOG_FILES]:
                os.remove(_path(first))
            # Names must keep rising, even if the last number could not be read at boot.
            files.append(max(self.pending[0][0], files[-1] + 1 if files else 0))
            size = 0
        count = 1
        for entry in self.pending[1:]:
            line = _line(entry)
            if size + len(data) + len(line) > FILE_BYTES:
                break
            data += line
            count += 1
        with open(_path(files[-1]), "ab") as file:
            file.write(data if size else HEADER + data)
        self.last_written = self.pending[count - 1][4]
        self.pending = self.pending[count:]
        self.urgent = self.urgent and bool(self.pending)
        if self.lost:
            lost, self.lost = self.lost, 0
            self.add("events_lost", 0, str(lost))

    def since(self, number: int) -> "Iterator[Entry]":
        """Every entry that is still kept after this one, oldest first."""
        pending = list(self.pending)
        on_flash = pending[0][0] - 1 if pending else self.last
        if number < on_flash:
            files = self._files()
            for index, first in enumerate(files):
                if index + 1 < len(files) and files[index + 1] <= number:
                    continue
                for entry in self._read(first):
                    if number < entry[0] <= on_flash:
                        number = entry[0]
                        yield entry
        for entry in pending:
            if entry[0] > number:
                yield entry

    def _files(self) -> list[int]:
        try:
            return sorted(int(name) for name in os.listdir(FOLDER) if name.isdigit())
        except OSError:
            return []

    def _read(self, first: int) -> "Iterator[Entry]":
        """A damaged line costs only itself. The file is read whole, as the timer may remove it."""
        try:
            if os.stat(_path(first))[6] > 2 * FILE_BYTES:
                return  # the log did not write it
            with open(_path(first), "rb") as file:
                lines = file.readlines()  # a fragmented heap has room for these, if not for 4 kB
        except OSError:
            return
        for line in lines:
            try:
                entry = json.loads(line)
            except ValueError:
                continue
            if isinstance(entry, list) and len(entry) == 7 and isinstance(entry[0], int):
                yield entry


def _path(first: int) -> str:
    return "%s/%010d" % (FOLDER, first)


def _line(entry: "Entry") -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"
