"""An update as statements for `firmware/installer.py`, in the order that makes it safe."""

import re
from base64 import b64encode
from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from wetwell_boards.tree import Files, root_files
from wetwell_station import resources

Survey = dict[str, Any]
"""What `Installer.survey` found on the board."""

CHUNK = 1536
SURVEY = "installer.survey()"


def installer_source() -> str:
    source = (resources.FIRMWARE / "installer.py").read_text("utf-8")
    return f"{source}\ninstaller = Installer(globals())"


def installer_parts() -> list[str]:
    """A class at a time, as a Pico W with telemetry has no room to compile it all at once."""
    return re.split(r"(?m)^(?=class )", installer_source())


def spare_slot(survey: Survey) -> str:
    return "b" if survey["slot"] == "a" else "a"


def update_steps(survey: Survey, files: Files) -> list[str]:
    slot, old_slot = spare_slot(survey), survey["slot"]
    steps = [f"installer.begin({slot!r}, {old_slot!r})"]
    for name, content in files.items():
        # Only a complete, checked board.json may appear, since it marks the slot as a version.
        copy = _replace if name == "board.json" else _copy
        steps += copy(f"/{slot}/{name}", content)
    if not old_slot:
        steps += [f"installer.set_aside('/{name}')" for name in root_files()]
        steps.append(f"installer.switch({slot!r}, None)")
    # These serve both slots, so the old version boots under them as well as the new.
    for name, content in root_files().items():
        if not old_slot or survey["root"][name] != _digest(content):
            steps += _replace(f"/{name}", content)
    return [*steps, f"installer.switch({slot!r}, {old_slot!r})"]


def _copy(path: str, content: bytes) -> Iterator[str]:
    for start in range(0, max(len(content), 1), CHUNK):
        chunk = b64encode(content[start : start + CHUNK]).decode()
        yield f"installer.write({path!r}, {chunk!r}, {start + CHUNK >= len(content)})"
    yield f"installer.verify({path!r}, {_digest(content)!r})"


def _replace(path: str, content: bytes) -> Iterator[str]:
    yield from _copy(f"{path}.new", content)
    yield f"installer.rename({path + '.new'!r}, {path!r})"


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:16]
