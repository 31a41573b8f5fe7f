"""Reasons not to deploy to this board, all found before anything is written."""

from collections.abc import Iterator
from math import ceil

from wetwell.storage import LOG_FILES
from wetwell_boards.tree import ARCHIVE_READER, Files
from wetwell_boards.wiring import Board, Wiring, board_names, load_board
from wetwell_station.errors import InputError
from wetwell_station.station import Station
from wetwell_station.stationfile import toml_value
from wetwell_tools.commission.deploy.steps import Survey

OLDEST_MICROPYTHON = (1, 25)
SPARE_BLOCKS = 12  # for folders, and for the records and `boot.py` while they are rewritten


def identify(survey: Survey, wanted: str | None) -> Board:
    boards = [load_board(name) for name in ([wanted] if wanted else board_names())]
    for board in boards:
        if board.matches(survey["machine"]):
            return board
    cure = f"not a {boards[0].title}. Check --board" if wanted else "which has no profile"
    raise InputError(f"The board calls itself {survey['machine']}, {cure}. See docs/boards.md.")


def check_board(survey: Survey, files: Files) -> None:
    version = ".".join(map(str, survey["version"]))
    if tuple(survey["version"]) < OLDEST_MICROPYTHON:
        oldest = ".".join(map(str, OLDEST_MICROPYTHON))
        raise InputError(
            f"The board runs MicroPython {version}. Flash {oldest} or later from micropython.org."
        )
    compiled = files[ARCHIVE_READER][1]
    if survey["mpy"] != compiled:
        raise InputError(
            f"MicroPython {version} reads .mpy version {survey['mpy']}, and mpy-cross wrote "
            f"{compiled}. Run: pip install 'mpy-cross=={version}.*'"
        )
    if not survey["littlefs"]:
        raise InputError(
            "The board's filesystem is FAT, which a power cut can corrupt. Copy off what you "
            "need, erase the flash and install MicroPython again."
        )
    needed = SPARE_BLOCKS + sum(ceil(len(content) / survey["block"]) for content in files.values())
    needed += max(LOG_FILES - survey["log_blocks"], 0)  # the log must still be able to fill
    if needed > survey["free_blocks"]:
        short_kb = (needed - survey["free_blocks"]) * survey["block"] // 1024
        raise InputError(
            f"The board's flash is {short_kb} kB too full. Remove files that are not wetwell's "
            "with `mpremote resume rm`."
        )


def surprises(survey: Survey, station: Station, wiring: Wiring) -> Iterator[str]:
    """What the technician may not have meant to change."""
    if not survey["board"]:
        return
    built = survey["board"]["settings"]
    if built["name"] != station.name:
        yield f"The board runs {built['name']}, and this file is for {station.name}."
    on_site = survey["settings"] or built
    for key in sorted({*on_site, *built}):
        value = on_site.get(key)
        if value not in (built.get(key), station.given.get(key)):
            section, _, name = key.rpartition(".")
            edit = f"write `{name} = {toml_value(value)}`" if key in on_site else f"remove {name}"
            place = f"under [{section}] in" if section else "at the top of"
            yield f"A change made on site would be lost. To keep it, {edit} {place} the file."
    adc = survey["board"]["adc"]
    pins = survey["board"]["inputs"] | survey["board"]["outputs"]
    pins |= {"level": adc["gpio"]} if adc else {}
    pins |= survey["board"].get("currents", {}).get("pins", {})
    for name, gpio in pins.items():
        if wiring.pins.get(name, gpio) != gpio:
            yield f"{name} would move from GPIO {gpio} to {wiring.pins[name]}."
    for name, gpio in wiring.pins.items():
        for before in (other for other, at in pins.items() if at == gpio and other != name):
            yield f"GPIO {gpio} would change from {before} to {name}."
