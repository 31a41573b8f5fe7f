"""The printable set: the schematics, and the terminal and parts lists that are read off them."""

import re
from collections import Counter
from typing import NamedTuple

from wetwell_boards.jobs import LEVEL, job_of
from wetwell_boards.wiring import Wiring
from wetwell_sim.report.pages import render
from wetwell_station.language import tr
from wetwell_station.station import Station
from wetwell_tools.commission.wiring_table import Row, Sheet
from wetwell_tools.drawings import coils, devices, inputs, linked, loops, outputs, power, svg
from wetwell_tools.drawings.circuit import Ladder, Part, Shape, Symbol, symbols

_CONTACTS: tuple[Shape, ...] = ("no", "nc")


class Schematic(NamedTuple):
    title: str
    ladders: list[Ladder]
    notes: list[str]


def drawings_page(station: Station, wiring: Wiring, sheet: Sheet) -> str:
    drawn = schematics(station, wiring)
    return render(
        "wetwell_tools.drawings:drawings.html",
        sheet=sheet,
        schematics=drawn,
        draw=svg.draw,
        width_mm=svg.width_mm,
        rows=sorted(sheet.rows, key=_terminal_order),
        goes_to={name: _goes_to(wiring, name) for name in wiring.pins},
        strips=_strips(station, wiring),
        parts=parts_list(wiring, drawn),
        contacts=_contacts(drawn[1:]),  # the first has the main poles
    )


def schematics(station: Station, wiring: Wiring) -> list[Schematic]:
    at_rest = tr("Contacts are drawn with the power off, the well dry and nothing tripped.")
    hazard = tr("A well classed as a hazardous area needs intrinsically safe barriers as well.")
    latches = tr(
        "A protection relay follows its sensor into a fault, and stays there until it is reset. "
        "A power cut alone must not latch it."
    )
    field = inputs.field_contacts(station, wiring)
    control = [
        Schematic(
            tr("Coil circuits"), coils.coil_circuits(station), [at_rest, *coils.coil_notes(station)]
        ),
        Schematic(tr("Priming and valves"), linked.linked_circuits(station), linked.linked_notes()),
        Schematic(tr("Contacts outside the panel"), field, [at_rest, latches, hazard]),
        Schematic(tr("Board inputs"), inputs.board_inputs(station, wiring), [at_rest]),
        Schematic(tr("Board outputs"), outputs.board_outputs(wiring), [at_rest]),
        Schematic(tr("Analogue signals"), loops.analogue_loops(station, wiring), [hazard]),
    ]
    field_ma = sum(part.load_ma * len(tags) for part, tags in _parts(control).items())
    supplies = [power.motor_supply(station), power.low_voltage_supply(wiring, field_ma)]
    return [Schematic(tr("Power"), supplies, []), *(each for each in control if each.ladders)]


def parts_list(wiring: Wiring, drawn: list[Schematic]) -> dict[Part, list[str]]:
    """Each part, with the tags of all that are alike."""
    parts = _parts(drawn)
    for number, (chip, address) in enumerate(_modules(wiring), 2):
        parts[Part(tr("I2C module"), _module_rating(wiring, chip, address))] = [f"A{number}"]
    return parts


def _parts(drawn: list[Schematic]) -> dict[Part, list[str]]:
    parts: dict[Part, list[str]] = {}
    for symbol in _symbols(drawn):
        if symbol.part:
            parts.setdefault(symbol.part, []).append(symbol.tag)
    return parts


def _symbols(drawn: list[Schematic]) -> list[Symbol]:
    return list(symbols(*(r for each in drawn for ladder in each.ladders for r in ladder.rungs)))


def _contacts(drawn: list[Schematic]) -> dict[str, str]:
    """Such as `2 NO, 1 NC`, by the tag of the device that must have them."""
    used = Counter((symbol.tag, symbol.shape) for symbol in _symbols(drawn))
    return {
        tag: ", ".join(
            f"{used[tag, shape]} {shape.upper()}" for shape in _CONTACTS if used[tag, shape]
        )
        for tag, _ in used
    }


def _terminal_order(row: Row) -> str:
    """DI2 comes before DI10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(4), row.label)


def _modules(wiring: Wiring) -> list[tuple[str, int]]:
    """The chips that the station uses and the board does not come with."""
    chips = wiring.board.profile.get("chip", [])
    on_board = {chip["address"] for chip in chips if not chip.get("add_on")}
    return [(part, address) for part, address in wiring.chips() if address not in on_board]


def _module_rating(wiring: Wiring, chip: str, address: int) -> str:
    bus = wiring.board.profile["i2c"]
    words = [
        f"{chip.upper()}, 0x{address:02X}, 3.3 V; SDA GPIO {bus['sda']}, SCL GPIO {bus['scl']}"
    ]
    pins = {name: pin for name, pin in wiring.board.chip_pins.items() if pin.address == address}
    if pins:
        names = list(pins)
        words.append(f"{names[0]}–{names[-1]}")
        first = pins[names[0]]
        if first.job != "analogue":
            low = tr("isolated, active low")
            words.append(low if first.active_low else tr("isolated, active high"))
    return "; ".join(words)


def _goes_to(wiring: Wiring, name: str) -> str:
    """The devices on a board's terminal, the nearest first."""
    if job_of(name) == "analogue":
        return loops.isolator_tag(name)
    isolated = wiring.board.is_isolated(wiring.pins[name])
    if job_of(name) == "inputs":
        chain = [inputs.optocoupler_tag(wiring, name), devices.panel_tag(name)]
    else:
        chain = [outputs.switch_tag(wiring, name), outputs.load_tag(name)]
    return chain[1] if isolated else ", ".join(chain)


def _strips(station: Station, wiring: Wiring) -> list[tuple[str, str, str]]:
    """The terminals for cables that leave the panel, with what is outside and inside each."""
    rows = [
        (f"X1:{n} U, V, W, PE", f"M{n}", f"FR{n}, PE") for n in range(1, station.pump_count + 1)
    ]
    for name in inputs.outside_signals(wiring):
        ends = ", ".join(devices.outside_terminals(name))
        inside = f"{devices.FIELD_RAIL}, {devices.panel_tag(name)}"
        rows.append((ends, f"{devices.outside_tag(name)} ({name})", inside))
    if LEVEL in wiring.pins:
        terminals = loops.level_terminals(wiring)
        rails = [devices.FIELD_RAIL, devices.ZERO_RAIL][: len(terminals) - 1]
        inside = ", ".join([*rails, loops.isolator_tag(LEVEL)])
        rows.append((", ".join(terminals), f"BL ({LEVEL})", inside))
    rows.append((", ".join(outputs.DIALLER_TERMINALS), tr("Dialler"), "KA"))
    return rows + modbus_cables(wiring)


def modbus_cables(wiring: Wiring) -> list[tuple[str, str, str]]:
    rows = []
    if line := wiring.modbus.get("rs485"):
        pins = (f"{key.upper()} GPIO {line[key]}" for key in ("tx", "rx", "enable") if key in line)
        cable = tr("Modbus master, by a shielded twisted pair with 120 Ω at each end")
        rows.append(("RS-485 A, B", cable, tr("Transceiver: {pins}", pins=", ".join(pins))))
    if "tcp_port" in wiring.modbus and "ethernet" in wiring.board.profile:
        rows.append(("RJ45", tr("Router or switch, for Modbus TCP"), "W5500"))
    return rows
