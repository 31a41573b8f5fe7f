"""`wetwell monitor` in a process of its own, on the loopback."""

import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from typing import Any, Self

from benchmarks.common import wait_until
from wetwell_tools.local_broker import HOST

# As docs/monitor.md asks of a real broker, so that a subscription outlives a crash.
DURABLE = ["persistence true", "autosave_on_changes true", "autosave_interval 1"]


def secrets_file(folder: Path, broker_port: int) -> Path:
    path = folder / "secrets.toml"
    path.write_text(f'[mqtt]\nhost = "{HOST}"\nport = {broker_port}\n')
    return path


class MonitorProcess:
    """It is listening once entered, and by default it ends as in a power cut."""

    def __init__(self, folder: Path, source: Path | str, end: int = signal.SIGKILL) -> None:
        self._folder = folder
        self._source = str(source)
        self._end = end

    def __enter__(self) -> Self:
        command = [sys.executable, "-m", "wetwell_tools", "monitor", self._source]
        said = self._folder / "monitor.log"
        with said.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--listen", "0", "--database", "wetwell.db"],
                cwd=self._folder,
                stdout=log,
            )
        wait_until(lambda: "Listening" in said.read_text())
        self.page_port = int(re.findall(r":(\d+)/", said.read_text())[0])
        return self

    def __exit__(self, *_: object) -> None:
        self.process.send_signal(self._end)
        self.process.wait()

    def stored(self, query: str) -> list[Any]:
        with closing(sqlite3.connect(self._folder / "wetwell.db")) as database:
            return [row[0] for row in database.execute(query)]
