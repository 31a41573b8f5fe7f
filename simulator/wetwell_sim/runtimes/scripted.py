"""Runs a script in real MicroPython beside a built tree, with the names of `virtual/rig.py`."""

import json
import subprocess
import tempfile
import textwrap
from pathlib import Path
from typing import Any

from wetwell_boards.tree import Files, write_files
from wetwell_boards.wiring import Wiring
from wetwell_sim.runtimes import unixport
from wetwell_sim.runtimes.terminals import hardware_of


def run_script(
    script: str, tree: Files, heap: str = "2M", timeout_s: float = 300, wiring: Wiring | None = None
) -> Any:
    """Returns what it last gave to `report()`. The board is a Pico, or that of the `wiring`."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(tree, Path(folder, "tree"))
        Path(folder, "hardware.json").write_text(json.dumps(wiring and hardware_of(wiring)))
        path = Path(folder, "script.py")
        path.write_text(
            f"from wetwell_sim.virtual.rig import *\n{textwrap.dedent(script)}", "utf-8"
        )
        done = subprocess.run(
            unixport.command(path, folder, heap=heap),
            env=unixport.environment(),
            capture_output=True,
            encoding="utf-8",
            timeout=timeout_s,
        )
    try:
        return json.loads(done.stdout.splitlines()[-1])
    except (ValueError, IndexError):
        raise RuntimeError(done.stdout + done.stderr) from None
