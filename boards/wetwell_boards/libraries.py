"""The third-party libraries that go on a board: pinned by hash, fetched once, then cached.

pip does the fetching, so its index, certificates, proxy and credentials apply just as they did
when wetwell was installed. What it prints is never passed on, as a URL may hold a secret.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path

from wetwell_station import resources
from wetwell_station.errors import InputError
from wetwell_station.files.tomlfile import read_toml

LOCK = resources.LIB / "libraries.lock"
SILENCE_S = 4  # from one index, before it is given up
PATIENCE_S = 60  # for one library, over all indexes

# What pip says, and what that means for the user.
_COMPLAINTS = {
    "No module named pip": "pip is not installed beside wetwell",
    "CERTIFICATE_VERIFY_FAILED": "pip does not trust the package index's certificate",
    "401 Client Error": "the package index wants credentials",
}


class LibrariesUnavailable(InputError):
    """Neither the cache nor the package index has them. The firmware pumps without."""


@dataclass(frozen=True)
class Library:
    name: str
    version: str
    archive: str
    sha256: str
    files: dict[str, str]
    """The hash of each file that goes on the board, by its path under `lib`."""


def load_libraries(lock: Path = LOCK) -> dict[str, bytes]:
    """The source of every pinned file, by its path under the board's `lib`."""
    sources: dict[str, bytes] = {}
    for library in _read_lock(lock):
        found = _from_cache(library)
        if found is None:
            found = _fetch(library)
            _store(found)
        sources |= found
    return sources


def cache_folder() -> Path:
    chosen = os.environ.get("WETWELL_CACHE")
    return Path(chosen or user_cache_path("wetwell", appauthor=False)) / "libraries-1"


def _read_lock(lock: Path) -> list[Library]:
    table = read_toml(lock)
    if table.get("format") != 1:
        raise InputError(f"{lock}: format: this wetwell reads format 1. Install wetwell again.")
    return [Library(**entry) for entry in table["library"]]


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def _from_cache(library: Library) -> dict[str, bytes] | None:
    """Files are kept under their hash. One that is damaged counts as missing."""
    try:
        found = {name: (cache_folder() / pin).read_bytes() for name, pin in library.files.items()}
    except OSError:
        return None
    return found if _as_pinned(library, found) else None


def _as_pinned(library: Library, found: dict[str, bytes]) -> bool:
    return {name: _digest(source) for name, source in found.items()} == library.files


def _store(sources: dict[str, bytes]) -> None:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources.values():
            (folder / _digest(source)).write_bytes(source)
    except OSError as error:
        raise InputError(
            f"{folder}: the cache cannot be written ({error.strerror}). "
            "Set WETWELL_CACHE to a folder that can."
        ) from None


def _fetch(library: Library) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        said = _unpack_with_pip(library, Path(folder))
        found = {
            name: path.read_bytes() for name in library.files for path in Path(folder).rglob(name)
        }
    if "DO NOT MATCH THE HASHES" in said or (found and not _as_pinned(library, found)):
        raise InputError(
            f"{library.archive} from the package index does not match its hash in {LOCK.name}, "
            "so it was not used. Check which index pip is set to use (pip config list)."
        )
    if not found:
        causes = (cause for complaint, cause in _COMPLAINTS.items() if complaint in said)
        cause = next(causes, "no package index that pip can reach has it")
        raise LibrariesUnavailable(
            f"{library.name} {library.version} is not in the cache, and {cause}. Run wetwell build "
            f"once where pip works, or set PIP_FIND_LINKS to a folder that holds {library.archive}."
        )
    return found


def _unpack_with_pip(library: Library, folder: Path) -> str:
    """Has pip check and unpack the archive somewhere below `folder`. Returns what pip said.

    pip always ends in an error here, since these archives have no setup.py. By then it has done
    all that is wanted of it, and `--no-clean` leaves the files in its temporary folder.
    """
    wanted = folder / "requirements.txt"
    wanted.write_text(f"{library.name}=={library.version} --hash=sha256:{library.sha256}\n")
    command = [
        *(sys.executable, "-m", "pip", "download", "--verbose", "--verbose"),
        *("--requirement", str(wanted), "--require-hashes", "--no-deps", "--no-binary=:all:"),
        *("--dest", str(folder), "--no-clean", "--no-cache-dir", "--disable-pip-version-check"),
        *(f"--timeout={SILENCE_S}", "--retries=0"),
    ]
    try:
        return subprocess.run(
            command,
            env=os.environ | {"TMPDIR": str(folder), "PIP_NO_INPUT": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=PATIENCE_S,
        ).stdout
    except subprocess.TimeoutExpired:
        return ""
