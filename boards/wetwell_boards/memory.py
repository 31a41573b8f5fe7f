"""Whether a station fits a board's heap, which holds the code as well as the data.

The figures are kilobytes on a 32-bit chip. `python -m benchmarks heap_needed` checks their sums.
"""

from wetwell.settings import is_analogue
from wetwell_boards.wiring import Wiring
from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_station.station import Station

CORE_KB = 146  # with what a visit to the console leaves behind
SENSOR_KB = 12
PUMP_KB = 3.5
CURRENT_KB = 6
BUS_KB = 15
LAMPS_KB = 2.5
DISPLAY_KB = 14
TELEMETRY_KB = 30
RADIO_KB = {"rp2": 0, "esp32": 45}  # a Pico W's is already left out of its heap
WORKING_KB = 12  # while a command runs at the console


def needed_kb(station: Station, wiring: Wiring) -> int:
    """Without telemetry."""
    fitted = (
        (SENSOR_KB, is_analogue(station.settings)),
        (PUMP_KB, station.pump_count),
        (CURRENT_KB, station["inputs.current"]),
        (BUS_KB, bool(wiring.chips())),
        (LAMPS_KB, station["panel.lamps"]),
        (DISPLAY_KB, station["panel.display"]),
    )
    return round(CORE_KB + sum(kb * count for kb, count in fitted))


def check_memory(station: Station, wiring: Wiring) -> list[str]:
    """Refuses what cannot fit, and returns warnings of what barely does."""
    profile, needed = wiring.board.profile, needed_kb(station, wiring)
    spare = profile["heap_kb"] - needed
    if spare < 0:
        raise InputError(
            f"{station.source}: the station needs about {needed} kB of memory and the "
            f"{wiring.board.title} has {profile['heap_kb']}. Choose an ESP32-S3 board, or remove "
            "options such as panel.display and inputs.current."
        )
    figures = {"board": wiring.board.title, "kb": spare}
    if spare < WORKING_KB:
        words = tr("The {board} has only {kb} kB to spare: too little for telemetry or for `set`.")
        return [words.format(**figures)]
    has_network = profile["platform"] == "esp32" or " W " in profile["machine"]
    if has_network and spare < TELEMETRY_KB + RADIO_KB[profile["platform"]]:
        return [tr("The {board} has {kb} kB to spare: too little for telemetry.", **figures)]
    return []
