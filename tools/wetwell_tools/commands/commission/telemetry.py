"""wetwell telemetry"""

import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from wetwell_station.errors import InputError
from wetwell_tools.commission.link import Link, Port, connected
from wetwell_tools.secrets_file import board_config, load_secrets
from wetwell_tools.terminal import FAILED, console

PATIENCE_S = 180  # a TLS connection waits up to 2 min for a running pump


def telemetry(
    port: Port,
    secrets_file: Annotated[
        Path | None, Argument(metavar="[SECRETS.toml]", help="Network, broker and clock.")
    ] = None,
    off: Annotated[bool, Option("--off", help="Turn it off, and remove its secrets.")] = False,
) -> None:
    """Connect a board to an MQTT broker, by Wi-Fi or Ethernet."""
    if off == bool(secrets_file):
        raise InputError("Give either a secrets file or --off. See docs/telemetry.md.")
    offset_h = (datetime.now().astimezone().utcoffset() or timedelta()) / timedelta(hours=1)
    config = board_config(load_secrets(secrets_file), offset_h) if secrets_file else None
    with connected(port) as link:
        console().print(link.ask("uplink", config))
        state = _first_outcome(link) if config else None
    if state == "connected":
        console().print("The board is connected to the broker.")
    elif state:
        words = f"It is {state}. Check the broker's ACL." if state.startswith("connected") else ""
        console().print(
            words or f"Not connected: {state}. The board keeps trying.", style="bold red"
        )
        raise Exit(FAILED)


def _first_outcome(link: Link) -> str:
    deadline = time.monotonic() + PATIENCE_S
    while (
        state := link.ask("status")["telemetry"]
    ) == "connecting" and time.monotonic() < deadline:
        time.sleep(0.5)
    return str(state)
