"""One deployment, from the first look at the board to the new version's first scans."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime

from wetwell_boards.tree import Files
from wetwell_station.errors import InputError
from wetwell_tools.commission.deploy.checks import buses_to_probe
from wetwell_tools.commission.deploy.steps import (
    SURVEY,
    Survey,
    installer_parts,
    spare_slot,
    update_steps,
)
from wetwell_tools.commission.link import BoardError, Link, LinkLost, connected
from wetwell_tools.terminal import progress_bar

TRIAL_S = 60  # for three boots that hang, and then the old version's
PUMPING_S = 600
POLL_S = 0.5


def survey_of(link: Link) -> Survey:
    """Waits out a version's trial, during which the other slot is still needed."""
    for part in installer_parts():
        link.run(part)
    survey = _poll(link, lambda survey: not survey["on_trial"], TRIAL_S)
    if survey["on_trial"]:
        raise InputError(
            f"{link.port}: the board cannot write to its flash. `wetwell status` shows why."
        )
    probes = {pins: f"installer.probe{pins}" for pins in buses_to_probe(survey)}
    return survey | {"answering": {pins: link.value(probe) for pins, probe in probes.items()}}


def install(
    link: Link, survey: Survey, files: Files, *, wait_for_pumps: bool, say: Callable[[str], None]
) -> None:
    *copying, switch = update_steps(survey, files)
    try:
        with progress_bar("Copying", len(copying)) as progress:
            for done, step in enumerate(copying):
                link.run(step)
                progress(done)
        if wait_for_pumps and link.value(SURVEY)["pumping"]:
            say("Copied. Waiting up to 10 min for the pumps to stop; --now does not wait.")
            _poll(link, lambda survey: not survey["pumping"], PUMPING_S)
    except (BoardError, LinkLost) as error:
        kept = "The old version is untouched" if survey["slot"] else "Nothing is running yet"
        raise InputError(f"{error}\n{kept}; deploy again.") from None
    link.run(switch)
    with suppress(LinkLost):  # USB can vanish before the board has acknowledged this
        link.begin("installer.restart()")


def await_trial(port: str, before: Survey) -> str | None:
    """Returns what went wrong, or None once the new version has been kept. Sets the clock."""
    deadline = time.monotonic() + TRIAL_S
    while True:
        time.sleep(2 * POLL_S)
        try:
            with connected(port, TRIAL_S) as link:
                after = survey_of(link)
                if after["running"]:
                    link.ask("clock", *datetime.now(UTC).timetuple()[:6])
                    rolled_back = after["slot"] != spare_slot(before)
                    return "The new version failed, and the old one is back." * rolled_back or None
        except (BoardError, LinkLost):
            if time.monotonic() > deadline:
                raise
        if time.monotonic() > deadline:
            return "The station is NOT running. Press Ctrl-D in `mpremote repl` to see why."


def _poll(link: Link, settled: Callable[[Survey], bool], longest_s: float) -> Survey:
    deadline = time.monotonic() + longest_s
    while not settled(survey := link.value(SURVEY)) and time.monotonic() < deadline:
        time.sleep(POLL_S)
    return dict(survey)
