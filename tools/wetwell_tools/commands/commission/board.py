"""wetwell board"""

import secrets
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TextIO
from zlib import crc32

from typer import Option

from wetwell_boards.wiring import board_names, load_board, wire
from wetwell_sim.planning import Request, make_plan
from wetwell_station.errors import InputError
from wetwell_station.files.outputs import check_outputs
from wetwell_station.station import load_station
from wetwell_tools.terminal import AsJson, StationFile, console, print_json

FASTEST = 200
FLASH_BYTES = 212 * 4096


def board(
    station_file: StationFile,
    board: Annotated[
        str, Option(metavar="NAME|FILE.toml", help=f"One of: {', '.join(board_names())}.")
    ] = "pico",
    blank: Annotated[bool, Option("--blank", help="Start with MicroPython only.")] = False,
    flash: Annotated[
        Path | None, Option(metavar="FILE", help="Keep its flash in this file between runs.")
    ] = None,
    flow: Annotated[float | None, Option(metavar="M3_MIN", help="A constant inflow.")] = None,
    inject: Annotated[
        list[str] | None, Option(metavar="NAME[=VALUE]@FROM[..TO]", help="A fault; repeatable.")
    ] = None,
    speed: Annotated[float, Option(help=f"Times real time, from 1 to {FASTEST}.")] = 1,
    duration: Annotated[str | None, Option(metavar="TIME", help="Default: until Ctrl-C.")] = None,
    as_json: AsJson = False,
) -> None:
    """Serve a virtual board for mpremote to open. The simulated plant is behind its pins."""
    if sys.platform == "win32":
        raise InputError("The virtual board needs Linux or macOS. On Windows, use WSL.")
    from wetwell_boards.libraries import LibrariesUnavailable, load_libraries
    from wetwell_boards.tree import device_tree
    from wetwell_sim.live import live_station
    from wetwell_sim.working import offered

    if not 1 <= speed <= FASTEST:
        raise InputError(f"--speed: must be from 1 to {FASTEST}, not {speed:g}.")
    check_outputs({"--flash": flash}, inputs=[station_file])
    if flash and flash.exists() and flash.stat().st_size != FLASH_BYTES:
        raise InputError(f"--flash {flash}: that is not a virtual board's flash. Name a new file.")
    station = load_station(station_file)
    wiring = wire(station, load_board(board))
    plan = make_plan(
        station, Request(duration or "3650d", flow, inject=inject or (), wiring=wiring)
    )
    libraries: dict[str, bytes] = {}
    with suppress(LibrariesUnavailable):
        libraries = load_libraries()
    tree = {} if blank else device_tree(station, wiring, libraries)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        live_station(plan, wiring, tree, speed, flash, _serial(flash)) as live,
        offered(live.hands, live.board.port),
    ):
        port = live.board.port
        modbus = live.board.modbus
        if as_json:
            print_json({"format": 1, "station": station.name, "port": port, "modbus": modbus})
        else:
            first = f"deploy {station_file}" if blank else "status --watch"
            console().print(
                f"{station.name} is on {port} until Ctrl-C. In another terminal:\n"
                f"  wetwell {first} --port {port}\n"
                f"  wetwell commission --port {port}\n"
                f'  mpremote connect {port} resume exec "import wetwell; wetwell.help()"\n'
                f"To work the plant, type here (try help), or use: wetwell work --port {port}",
                soft_wrap=True,
            )
            for line in _modbus_lines(modbus) if modbus else ():
                console().print(line, soft_wrap=True)
        sys.stdout.flush()
        replies = sys.stderr if as_json else sys.stdout
        threading.Thread(target=_obey_typing, args=(live.hands.work, replies), daemon=True).start()
        while live.is_alive():
            live.stopping.wait(0.2)


def _modbus_lines(modbus: dict[str, Any]) -> Iterator[str]:
    read_level = f"  mbpoll -1 -0 -t 3 -r 0 -a {modbus['unit']}"
    if line := modbus["rs485_port"]:
        yield f"Modbus RTU is on {line}:\n{read_level} -m rtu {line}"
    if port := modbus["tcp_port"]:
        host = modbus["tcp_host"]
        yield f"Modbus TCP is on {host}:{port}:\n{read_level} -p {port} {host}"


def _obey_typing(work: Callable[[str], str], replies: TextIO) -> None:
    """The board runs on when its input ends, or when it is a job in the background."""
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTTIN})
    # Unbuffered, as Python cannot exit while a thread waits inside a buffered stream.
    with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as typed:
        for line in typed:
            if words := line.decode(errors="replace").strip():
                try:
                    print(work(words), file=replies, flush=True)
                except InputError as error:
                    print(f"error: {error}", file=sys.stderr, flush=True)


def _serial(flash: Path | None) -> int:
    """Its own, as a broker throws out a client whose id another takes. A kept board keeps it."""
    return crc32(bytes(flash.resolve())) if flash else secrets.randbits(63)
