"""The priming and valve circuits. The contactor works them too, for when the board is dead."""

from wetwell_station.language import tr
from wetwell_station.station import Station
from wetwell_tools.drawings.circuit import Circuit, Ladder, Part, Symbol, contact, parallel, series
from wetwell_tools.drawings.coils import RAILS
from wetwell_tools.drawings.devices import caption, panel_tag
from wetwell_tools.drawings.outputs import load_tag


def linked_circuits(station: Station) -> list[Ladder]:
    ladders = []
    for number in range(1, station.pump_count + 1):
        rungs = [_priming(station, number)] if station["linked.priming"] else []
        rungs += _valve(station, number) if station["linked.valve"] else []
        if rungs:
            ladders.append(Ladder(tr("Pump {number}", number=number), *RAILS, rungs))
    return ladders


def linked_notes() -> list[str]:
    return [
        tr("A closed contactor primes its pump and opens its valve, with the board dead too."),
        tr("The vacuum pump, and each actuator's motor and torque switches, are not drawn."),
    ]


def _until(station: Station, name: str) -> Symbol:
    """A contact that opens once this input's meaning holds."""
    return contact(panel_tag(name), caption(name), closed=not station.is_reversed(name))


def _priming(station: Station, number: int) -> Circuit:
    asked = contact(load_tag(f"pump{number}_prime"), tr("Prime"))
    return series(
        parallel(asked, contact(f"KM{number}", tr("Contactor"))),
        _until(station, f"pump{number}_primed"),
        Symbol("coil", f"YP{number}", tr("Prime"), Part(tr("Priming valve"), "200 V AC")),
    )


def _valve(station: Station, number: int) -> list[Circuit]:
    opens, closes = (load_tag(f"pump{number}_{way}_valve") for way in ("open", "close"))
    opener, closer = f"KVO{number}", f"KVC{number}"
    part = Part(tr("Reversing contactor"), "200 V AC")
    return [
        series(
            parallel(contact(opens, tr("Open valve")), contact(f"KM{number}", tr("Contactor"))),
            contact(closes, tr("Close valve"), closed=True),
            _until(station, f"pump{number}_valve_opened"),
            contact(closer, tr("Interlock"), closed=True),
            Symbol("coil", opener, tr("Open valve"), part),
        ),
        series(
            contact(closes, tr("Close valve")),
            _until(station, f"pump{number}_valve_shut"),
            contact(opener, tr("Interlock"), closed=True),
            Symbol("coil", closer, tr("Close valve"), part),
        ),
    ]
