"""A Mosquitto of our own on the loopback, for demonstrations, tests and benchmarks."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from wetwell_station.errors import InputError
from wetwell_tools.secrets_file import KEYS, Secrets

HOST = "127.0.0.1"
START_S = 20


def find_mosquitto() -> str | None:
    return shutil.which("mosquitto", path=f"{os.environ.get('PATH')}{os.pathsep}/usr/sbin")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def local_secrets(port: int, changes: dict[str, Any] | None = None) -> Secrets:
    values = {key: declared[0] for key, declared in KEYS.items()}
    values |= {"wifi.ssid": "virtual", "mqtt.host": HOST, "mqtt.port": port} | (changes or {})
    return Secrets(Path("secrets.toml"), values)


class LocalBroker:
    def __init__(self, folder: Path, settings: Iterable[str] = ()) -> None:
        """`settings` are more lines for its configuration. What it retains is kept in `folder`."""
        self.port = free_port()
        self.settings = list(settings)
        self._folder = folder
        self.process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def configuration(self) -> list[str]:
        listener = f"listener {self.port} {HOST}"
        return [listener, "allow_anonymous true", "max_queued_messages 0", *self.settings]

    def start(self) -> None:
        program = find_mosquitto()
        if not program:
            raise InputError("This needs Mosquitto. On Debian: apt-get install mosquitto")
        lines = [
            f"user {getpass.getuser()}",  # under root it would become one that cannot read `folder`
            f"persistence_location {self._folder}/",
            *self.configuration(),
        ]
        configuration = self._folder / "mosquitto.conf"
        configuration.write_text("\n".join([*lines, ""]))
        self.process = subprocess.Popen(
            [program, "-c", configuration], stderr=subprocess.DEVNULL, start_new_session=True
        )
        deadline = time.monotonic() + START_S
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((HOST, self.port)):
                return
            time.sleep(0.02)
        self.kill()
        raise InputError(f"Mosquitto did not start. To see why: {program} -c {configuration}")

    def secrets(self, changes: dict[str, Any] | None = None) -> Secrets:
        return local_secrets(self.port, changes)

    def reload(self) -> None:
        """Has it read its passwords and its ACL again."""
        if self.process:
            self.process.send_signal(signal.SIGHUP)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None
