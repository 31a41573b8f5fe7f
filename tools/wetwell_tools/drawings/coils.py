"""What must work with the board dead: each contactor's coil circuit, and the backup relay."""

from wetwell_station.backuptimers import CHANGEOVER_S, backup_timers
from wetwell_station.language import tr
from wetwell_station.station import Station
from wetwell_tools.drawings.circuit import Circuit, Ladder, Part, Symbol, contact, parallel, series
from wetwell_tools.drawings.devices import HIGH_FLOAT, caption, panel_tag

RAILS = "LC1", "LC2"


def coil_circuits(station: Station) -> list[Ladder]:
    ladders = [
        Ladder(tr("Pump {number}", number=n), *RAILS, [_coil_circuit(station, n)])
        for n in range(1, station.pump_count + 1)
    ]
    if 1 < station.limit < station.pump_count:
        ladders.append(_limit_relay(station))
    return [*ladders, _backup_relay(station)]


def coil_notes(station: Station) -> list[str]:
    notes = [tr("Off opens both contacts of SA. It does not isolate the motor: lock off its QF.")]
    if (station.limit, station.pump_count) == (1, 2):
        notes.append(tr("Fit a mechanical interlock between the contactors as well."))
    if station["inputs.generator"] and station["pumps.generator_limit"] < station.limit:
        notes.append(tr("Only the board keeps to the generator's limit: add an interlock for it."))
    if station.is_reversed(HIGH_FLOAT):
        notes.append(tr("The high float is normally closed, so a cut wire runs the backup relay."))
    if not station["inputs.hand_off_auto"]:
        notes.append(tr("The board does not read SA, so Hand and Off will raise alarms."))
    return notes


def _coil_circuit(station: Station, number: int) -> Circuit:
    run = contact(f"KR{number}", tr("Run"))
    branches = parallel(
        Symbol("no", f"SA{number}", tr("Hand"), _selector(station)),
        series(
            contact(f"SA{number}", tr("Auto")),
            parallel(run, contact(f"KB{number}", tr("Backup"))),
        ),
    )
    coil: Circuit = Symbol("coil", f"KM{number}", tr("Contactor"))
    if station.limit < station.pump_count:
        # The timer is behind the interlock, so it counts from the other contactor's opening.
        waited = contact(f"KD{number}", tr("Changeover"))
        coil = parallel(series(parallel(run, waited), coil), _on_delay(waited.tag, CHANGEOVER_S))
    return series(*_protection(station, number), *_interlock(station, number), branches, coil)


def _selector(station: Station) -> Part:
    if station["pumps.type"] == "positive_displacement":  # it must not be left to run dry
        return Part(tr("Hand/Off/Auto switch"), tr("2 poles; Hand springs back to Off"))
    return Part(tr("Hand/Off/Auto switch"), tr("2 poles; 3 positions"))


def _protection(station: Station, number: int) -> list[Circuit]:
    stops = {
        "thermal": station["inputs.thermal"],
        "leak": station["inputs.leak"] and station["pumps.leak"] == "major",
        "permissive": station["linked.permissive"],
    }
    names = [f"pump{number}_{kind}" for kind, fitted in stops.items() if fitted]
    return [
        contact(f"FR{number}", tr("Overload"), closed=True),
        *(contact(panel_tag(n), caption(n), closed=station.is_reversed(n)) for n in names),
    ]


def _interlock(station: Station, number: int) -> list[Circuit]:
    if station.limit >= station.pump_count:
        return []
    if station.limit == 1:
        others = (n for n in range(1, station.pump_count + 1) if n != number)
        return [contact(f"KM{other}", tr("Interlock"), closed=True) for other in others]
    return [parallel(contact("KL", tr("Interlock"), closed=True), contact(f"KM{number}"))]


def _limit_relay(station: Station) -> Ladder:
    rating = tr("200 V AC; {count} inputs and {count} NC contacts", count=station.pump_count)
    supply = Symbol("box", "KL", tr("Supply"), Part(tr("Logic relay"), rating))
    counted = [
        series(contact(f"KM{n}"), Symbol("box", "KL", f"I{n}"))
        for n in range(1, station.pump_count + 1)
    ]
    note = tr(
        "Set KL to open its contacts while {limit} or more inputs are on. "
        "A contactor that is already in holds itself past KL.",
        limit=station.limit,
    )
    return Ladder(tr("Interlock"), *RAILS, [supply, *counted], note)


def _backup_relay(station: Station) -> Ladder:
    timers = backup_timers(station)
    water = contact(
        panel_tag(HIGH_FLOAT), caption(HIGH_FLOAT), closed=station.is_reversed(HIGH_FLOAT)
    )
    cycle = tr("{run} s on, {rest} s off", run=timers.run_s, rest=timers.rest_s)
    repeat = Part(tr("Repeat timer, on first"), f"200 V AC; {cycle}")
    first = Symbol("coil", "KB1", tr("Backup"), Part(tr("Backup relay"), "200 V AC"))
    later = [
        _on_delay(f"KB{n}", (n - 1) * timers.next_pump_s) for n in range(2, station.pump_count + 1)
    ]
    rungs: list[Circuit] = [
        series(water, _on_delay("KT1", timers.on_delay_s)),
        series(contact("KT1"), Symbol("timer", "KT2", cycle, repeat)),
        series(contact("KT2"), parallel(first, *later)),
    ]
    note = tr(
        "The run takes one pump from the float to its intake. "
        "Every timer must reset when its supply goes."
    )
    return Ladder(tr("Backup relay"), *RAILS, rungs, note)


def _on_delay(tag: str, seconds: int) -> Symbol:
    part = Part(tr("On-delay timer"), f"200 V AC; {seconds} s")
    return Symbol("timer", tag, f"{seconds} s", part)
