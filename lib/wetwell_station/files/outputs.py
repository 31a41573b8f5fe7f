"""Files that a command is asked to write."""

import os
from collections.abc import Iterable
from pathlib import Path

from wetwell_station.errors import InputError


def check_outputs(wanted: dict[str, Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuses, before any long work, a path that cannot be written or would destroy an input."""
    taken = {path.resolve(): "an input" for path in inputs if path}
    for option, path in wanted.items():
        if path is None:
            continue
        if (owner := taken.setdefault(path.resolve(), option)) != option:
            raise InputError(f"{option} {path}: that file is also {owner}. Choose another name.")
        if path.is_dir():
            raise InputError(f"{option} {path}: that is a folder. Give a file name.")
        if not path.parent.is_dir():
            raise InputError(f"{option} {path}: there is no folder {path.parent}. Create it first.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{option} {path}: it cannot be written. Choose another place.")


def write_new(path: Path, text: str) -> None:
    """Never over an existing file, which may be the only record of a site."""
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path}: already exists. Choose another name, or remove it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another.") from None
