"""The motors' supply, as one line for three phases, and the low-voltage supplies."""

from wetwell_boards.wiring import Wiring
from wetwell_station.language import tr
from wetwell_station.station import Station
from wetwell_tools.drawings import ratings
from wetwell_tools.drawings.circuit import Circuit, Ladder, Parallel, Part, Symbol, series
from wetwell_tools.drawings.devices import FIELD_RAIL, ZERO_RAIL

BOARD_MA = 400


def motor_supply(station: Station) -> Ladder:
    rated = ratings.ratings_of(station)
    main = Part(tr("Main breaker"), tr("3 poles, {amps} A, lockable", amps=rated.main_a))
    surge = Part(tr("Surge protector"), tr("Type 2, with its maker's fuse"))
    phases = Part(tr("Phase relay"), tr("Loss and reversal; drops within 0.1 s"))
    control = Part(tr("Control breaker"), tr("2 poles, {amps} A", amps=3))
    branches: list[Circuit] = [_feeder(station, n) for n in range(1, station.pump_count + 1)]
    branches.append(series(Symbol("box", "FA1", surge.name, surge), Symbol("earth", "PE")))
    if station["inputs.mains"]:
        fuses = Symbol("fuse", "F3", "1 A", Part(tr("Fuse"), "3 × 1 A"))
        branches.append(series(fuses, Symbol("box", "KP", phases.name, phases)))
    branches += [
        series(Symbol("breaker", tag, "3 A", control), Symbol("onward", rails, purpose))
        for tag, rails, purpose in (
            ("F1", "LC1, LC2", tr("Coil circuits")),
            ("F2", "LS1, LS2", tr("24 V supply")),
        )
    ]
    notes = [
        tr(
            "One line stands for three phases. Earth each motor and the enclosure at the PE bar. "
            "Each motor's cable must carry {amps} A. The coil circuits are for 200 V AC: on "
            "another supply, add a control transformer.",
            amps=rated.cable_a,
        )
    ]
    if not station["pumps.rated_a"]:
        words = tr("Currents are estimates for {volts} V: give the nameplate's as pumps.rated_a.")
        notes.append(words.format(volts=ratings.SUPPLY_V))
    if station["pumps.motor_kw"] >= ratings.REDUCED_START_KW:
        notes.append(tr("Drawn direct on line. A motor this large may need a soft starter."))
    incoming = Symbol("breaker", "Q0", f"{rated.main_a} A", main)
    rung = series(incoming, Parallel(tuple(branches), rejoins=False))
    return Ladder(tr("Motor supply"), "L1, L2, L3", None, [rung], " ".join(notes))


def low_voltage_supply(wiring: Wiring, field_ma: int) -> Ladder:
    load_ma = field_ma + BOARD_MA
    amps = ratings.supply_a(load_ma)
    rating = tr(
        "24 V, {amps} A; a battery of {ah} Ah for {hours} h with everything on",
        amps=amps,
        ah=ratings.battery_ah(load_ma),
        hours=ratings.STANDBY_H,
    )
    ups = Symbol("box", "G1", f"24 V, {amps} A", Part(tr("DC supply with battery"), rating))
    volts = wiring.board.profile.get("supply", "5 V DC")
    converter = Part(tr("Isolated converter"), tr("24 V in, {volts} out, 10 W", volts=volts))
    field_a = ratings.supply_a(field_ma)
    field = series(
        Symbol("fuse", "F4", f"{field_a} A", Part(tr("Fuse"), f"{field_a} A")),
        Symbol("onward", f"{FIELD_RAIL}, {ZERO_RAIL}", tr("Relays and sensors")),
    )
    board = series(
        Symbol("fuse", "F5", "1 A", Part(tr("Fuse"), "1 A")),
        Symbol("box", "G2", volts, converter),
        Symbol("box", "A1", tr("Board"), Part(tr("Board"), wiring.board.title)),
    )
    note = tr(
        "Keep the board's GND apart from 0 V. Hand and the backup relay need G1 and F4, "
        "but not F5, G2 or the board."
    )
    if "supply" not in wiring.board.profile:
        note += " " + tr("Feed its 5 V through a Schottky diode, so that USB can be plugged in.")
    rung = series(ups, Parallel((field, board), rejoins=False))
    return Ladder(tr("24 V supply"), "LS1, LS2", None, [rung], note)


def _feeder(station: Station, number: int) -> Circuit:
    rated = ratings.ratings_of(station)
    breaker = Part(
        tr("Earth leakage breaker"),
        tr("3 poles, {amps} A, for motor starting, lockable", amps=rated.breaker_a),
    )
    contactor = Part(
        tr("Contactor"),
        tr("AC-3, {amps} A; 200 V AC coil with a snubber", amps=rated.contactor_a),
    )
    overload = Part(
        tr("Overload relay"),
        tr("Set to {amps:g} A; phase loss; manual reset; 2 contacts", amps=rated.motor_a),
    )
    size = f"{station['pumps.motor_kw']:g} kW, {rated.motor_a:g} A"
    ends = Part(tr("Motor terminals"), f"U, V, W, PE; {rated.cable_a} A")
    line = [
        Symbol("breaker", f"QF{number}", f"{rated.breaker_a} A", breaker),
        Symbol("no", f"KM{number}", f"AC-3 {rated.contactor_a} A", contactor),
        Symbol("heater", f"FR{number}", f"{rated.motor_a:g} A", overload),
    ]
    if station["inputs.current"]:
        line.append(Symbol("box", f"BC{number}", tr("On one phase")))
    return series(
        *line,
        Symbol("terminal", f"X1:{number}", "U, V, W, PE", ends),
        Symbol("motor", f"M{number}", size, Part(tr("Pump"), size)),
    )
