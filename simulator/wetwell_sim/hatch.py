"""A hatch through which one of a user's commands answers another, in JSON.

It is a Unix socket in a folder that only that user can enter, or a named pipe on Windows.
"""

import json
import os
import stat
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from hashlib import sha256
from multiprocessing.connection import Client, Listener
from pathlib import Path
from typing import Any

LONGEST_BYTES = 4_000_000


class Shut(OSError):
    """Nobody took the request, so it is safe to make it elsewhere."""


class Hatch:
    def __init__(
        self,
        purpose: str,
        port: str,
        answer: Callable[[Any], Any],
        turn: AbstractContextManager[Any] | None = None,
    ) -> None:
        """Only for the owner of `port`. Each request is taken and answered within `turn`."""
        self._address = _address(purpose, port)
        self._answer, self._turn = answer, turn or nullcontext()
        self._open = True
        if sys.platform != "win32":
            Path(self._address).unlink(missing_ok=True)  # left by an owner that was killed
        self._listener = Listener(self._address, backlog=16)
        threading.Thread(target=self._admit, daemon=True).start()

    def close(self) -> None:
        with self._turn:
            self._open = False
        with suppress(OSError):
            Client(self._address).close()  # wakes the thread that waits for callers
        with suppress(OSError):
            self._listener.close()

    def _admit(self) -> None:
        with suppress(OSError):
            while self._open:
                caller = self._listener.accept()
                threading.Thread(target=self._serve, args=(caller,), daemon=True).start()

    def _serve(self, caller: Any) -> None:
        with caller, suppress(OSError, EOFError, ValueError):
            request = json.loads(caller.recv_bytes(LONGEST_BYTES))
            with self._turn:
                if self._open:
                    caller.send_bytes(b"taken")
                    caller.send_bytes(json.dumps(self._answer(request)).encode())


def ask(purpose: str, port: str, request: object, timeout_s: float | None = None) -> Any:
    """Raises `Shut` if nobody took the request, and another `OSError` if no answer followed."""
    failure: type[OSError] = Shut
    try:
        with Client(_address(purpose, port)) as owner:
            owner.send_bytes(json.dumps(request).encode())
            for _ in ("taken", "answered"):
                if not owner.poll(timeout_s):
                    failure = TimeoutError
                    raise failure
                reply, failure = owner.recv_bytes(LONGEST_BYTES), OSError
            return json.loads(reply)
    except (OSError, EOFError) as error:
        raise failure(str(error)) from None


def is_open(purpose: str, port: str) -> bool:
    try:
        Client(_address(purpose, port)).close()
    except OSError:
        return False
    return True


def _address(purpose: str, port: str) -> str:
    device = port.upper() if sys.platform == "win32" else os.path.realpath(port)
    name = f"{purpose}-{sha256(os.fsencode(device)).hexdigest()[:12]}"
    if sys.platform == "win32":
        return rf"\\.\pipe\wetwell-{name}"
    folder = Path(tempfile.gettempdir(), f"wetwell-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return str(folder / name)
