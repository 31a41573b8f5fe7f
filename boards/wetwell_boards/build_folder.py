"""The folder that `wetwell build` writes. It replaces what an earlier build wrote, and no more."""

import json
from pathlib import Path

from wetwell_boards.tree import Files, write_files
from wetwell_station.errors import InputError

DEVICE = "device"
MANIFEST = "wetwell-build.json"


def write_build(files: Files, folder: Path) -> None:
    try:
        earlier = _earlier_files(folder)
        present = _in_the_way(files, folder)
        if strangers := sorted(present - earlier):
            raise InputError(
                f"--out {folder}: {strangers[0]} was not written by wetwell build. "
                "Move it, or choose another folder."
            )
        # Both builds are listed meanwhile, so that one cut short can simply be run again.
        _write_manifest(folder, present | set(files))
        for name in present:
            (folder / name).unlink()
        _remove_empty_folders(folder / DEVICE)
        write_files(files, folder)
        _write_manifest(folder, set(files))
    except OSError as error:
        raise InputError(
            f"--out {folder}: it cannot be written ({error.strerror}). Choose another folder."
        ) from None


def _earlier_files(folder: Path) -> set[str]:
    if not folder.exists() or not any(folder.iterdir()):
        return set()
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format"] == 1:
            return set(manifest["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"--out {folder}: it holds other files and no build that this wetwell knows. "
        "Choose a new or empty folder."
    )


def _in_the_way(files: Files, folder: Path) -> set[str]:
    """What would be overwritten, and whatever else would be taken for part of the device tree."""
    paths = [folder / DEVICE, *(folder / DEVICE).rglob("*"), *(folder / name for name in files)]
    return {
        path.relative_to(folder).as_posix() for path in paths if path.is_file() or path.is_symlink()
    }


def _remove_empty_folders(top: Path) -> None:
    for path in sorted(top.rglob("*"), reverse=True):
        path.rmdir()


def _write_manifest(folder: Path, names: set[str]) -> None:
    manifest = json.dumps({"format": 1, "files": sorted(names)}, indent=1)
    write_files({MANIFEST: manifest.encode()}, folder)
