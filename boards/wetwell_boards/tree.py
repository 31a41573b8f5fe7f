"""The files that go on a board."""

import json
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path

import mpy_cross

import wetwell
from wetwell.storage.records import encode
from wetwell_boards.wiring import Wiring
from wetwell_station import resources
from wetwell_station.station import Station

Files = dict[str, bytes]
"""Content by path, with forward slashes and no leading one."""

FIRST_SLOT = "a"


def root_files() -> Files:
    return {name: (resources.FIRMWARE / name).read_bytes() for name in ("main.py", "boot.py")}


def firmware_sources() -> Files:
    package = Path(wetwell.__file__).parent
    return {
        path.relative_to(package.parent).as_posix(): path.read_bytes()
        for path in sorted(package.rglob("*.py"))
    }


def slot_files(station: Station, wiring: Wiring, libraries: Mapping[str, bytes]) -> Files:
    """One whole version. `board.json` comes last, as its presence marks a slot as complete."""
    sources = firmware_sources() | {f"lib/{name}": source for name, source in libraries.items()}
    files = {f"{name[:-3]}.mpy": _compile(name, source) for name, source in sources.items()}
    build = sha256(b"".join(files.values())).hexdigest()[:12]
    board = {"format": 1, "build": build, **wiring.as_json(), "settings": station.given}
    settings = encode(station.given)
    return files | {"settings": settings, "settings.bak": settings, "board.json": _json(board)}


def device_tree(station: Station, wiring: Wiring, libraries: Mapping[str, bytes]) -> Files:
    """The whole filesystem of a new board."""
    slot = slot_files(station, wiring, libraries)
    files = {f"{FIRST_SLOT}/{name}": content for name, content in slot.items()}
    return files | {"version.json": _json({"format": 1, "slot": FIRST_SLOT})} | root_files()


def write_files(files: Files, folder: Path) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _json(content: object) -> bytes:
    return json.dumps(content, ensure_ascii=False).encode()


@cache
def _compile(name: str, source: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "module.py")
        path.write_bytes(source)
        compiler = mpy_cross.run("-s", Path(name).name, str(path), stderr=subprocess.PIPE)
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise RuntimeError(f"mpy-cross refused {name}: {complaint.decode()}")
        return path.with_suffix(".mpy").read_bytes()
