"""wetwell build"""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from wetwell_boards.wiring import board_names, load_board, wire
from wetwell_station.backuptimers import backup_timers
from wetwell_station.language import tr
from wetwell_station.review import review
from wetwell_station.station import load_station
from wetwell_tools.terminal import AsJson, StationFile, console, print_json

WIRING = "wiring.html"
DRAWINGS = "drawings.html"
SETTINGS = "settings.json"
BOARD_HELP = f"One of: {', '.join(board_names())}. Or FILE.toml, a profile of your own."


def build(
    station_file: StationFile,
    board: Annotated[str, Option(metavar="NAME", help=BOARD_HELP)],
    out: Annotated[Path, Option(metavar="DIR", help="A new folder, or an earlier build's.")],
    as_json: AsJson = False,
) -> None:
    """Write the tree that goes on a board, and the panel's drawings."""
    from wetwell_boards.build_folder import DEVICE, write_build
    from wetwell_boards.libraries import LibrariesUnavailable, load_libraries
    from wetwell_boards.memory import check_memory
    from wetwell_boards.tree import FIRST_SLOT, device_tree
    from wetwell_tools.commission.wiring_table import make_sheet, print_sheet, sheet_page
    from wetwell_tools.drawings.pages import drawings_page

    station = load_station(station_file)
    wiring = wire(station, load_board(board))
    warnings = [f"{finding.key}: {finding.message}" for finding in review(station)]
    warnings += check_memory(station, wiring)
    try:
        libraries = load_libraries()
    except LibrariesUnavailable as error:
        libraries = {}
        warnings.append(
            tr("Built without libraries; the station pumps all the same. {why}", why=error)
        )

    tree = device_tree(station, wiring, libraries)
    size = sum(map(len, tree.values()))
    sheet = make_sheet(station, wiring, json.loads(tree[f"{FIRST_SLOT}/board.json"])["build"])
    files = {f"{DEVICE}/{name}": content for name, content in tree.items()}
    files[SETTINGS] = json.dumps(station.settings, indent=1, ensure_ascii=False).encode()
    files[WIRING] = sheet_page(sheet).encode()
    files[DRAWINGS] = drawings_page(station, wiring, sheet).encode()
    write_build(files, out)

    if as_json:
        print_json(
            {
                "station": station.name,
                "board": board,
                "build": sheet.build,
                "limit": station.limit,
                "device": str(out / DEVICE),
                "device_bytes": size,
                "settings": str(out / SETTINGS),
                "wiring_table": str(out / WIRING),
                "drawings": str(out / DRAWINGS),
                "backup_timers": backup_timers(station)._asdict(),
                "wiring": [vars(row) for row in sheet.rows],
                "libraries": sorted(libraries),
                "warnings": warnings,
            }
        )
    else:
        print_sheet(sheet, console())
        written = tr(
            "Wrote {device} ({kb} kB). Print {page} for the panel door.",
            device=out / DEVICE,
            kb=round(size / 1000),
            page=out / WIRING,
        )
        console().print(f"\n{written}", soft_wrap=True)
        drawn = tr("Schematics, terminals and parts are in {page}.", page=out / DRAWINGS)
        console().print(drawn, soft_wrap=True)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
