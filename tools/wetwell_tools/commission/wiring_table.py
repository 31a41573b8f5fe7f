"""The sheet for the panel door: what is on each pin, and the levels that the station works to."""

from dataclasses import dataclass

from rich import box
from rich.console import Console
from rich.table import Table

from wetwell.settings import is_analogue, lag_starts_mm
from wetwell.signals import meaning
from wetwell_boards.wiring import Board, Wiring, job_of
from wetwell_sim.report.pages import render
from wetwell_station.language import tr
from wetwell_station.station import Station


@dataclass(frozen=True)
class Row:
    signal: str
    gpio: int
    pin: int | None
    """On the header, where the board has a fixed one."""
    sense: str
    fit: str
    caution: str | None


@dataclass(frozen=True)
class Sheet:
    name: str
    summary: str
    build: str
    levels: list[tuple[str, int]]
    rows: list[Row]
    notes: list[str]

    @property
    def has_header(self) -> bool:
        return any(row.pin for row in self.rows)


def make_sheet(station: Station, wiring: Wiring, build: str) -> Sheet:
    summary = tr(
        "{board} · {mode} · {count} × {kw:g} kW · limit: {limit} running at once",
        board=wiring.board.title,
        mode=tr(station["mode"].replace("_", " ")),
        count=station.pump_count,
        kw=station["pumps.motor_kw"],
        limit=station.limit,
    )
    rows = [_row(station, wiring.board, name, gpio) for name, gpio in wiring.pins.items()]
    return Sheet(station.name, summary, build, _levels(station), rows, _notes(station, rows))


def sheet_page(sheet: Sheet) -> str:
    return render("wetwell_tools:wiring.html", sheet=sheet)


def print_sheet(sheet: Sheet, out: Console) -> None:
    out.print(sheet.name, style="bold")
    out.print(sheet.summary)
    out.print(", ".join(f"{title} {mm} mm" for title, mm in sheet.levels))
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column(tr("Signal"), no_wrap=True)
    for title in [tr("GPIO")] + [tr("Pin")] * sheet.has_header:
        table.add_column(title, justify="right", no_wrap=True)
    table.add_column(tr("Sense"))
    table.add_column(tr("Fit"))
    for row in sheet.rows:
        header_pin = [str(row.pin)] * sheet.has_header
        table.add_row(row.signal, str(row.gpio), *header_pin, row.sense, row.fit)
    out.print(table)
    for note in sheet.notes:
        out.print(note)


def _row(station: Station, board: Board, name: str, gpio: int) -> Row:
    means = tr(meaning(name))
    if job_of(name) == "analogue":
        sense = _span(station, name)
        fit = tr("{ohm} Ω 0.1 % shunt, clamp, filter", ohm=board.profile["adc"]["shunt_ohm"])
    elif job_of(name) == "outputs":
        sense = tr("On: {meaning}", meaning=means)
        fit = tr("10 kΩ pull-down")
    else:
        sense = tr("Closed: {meaning}", meaning=means)
        bare = gpio in board.profile["no_pull_up"]
        fit = tr("1 kΩ, 100 nF, external 10 kΩ pull-up") if bare else tr("1 kΩ, 100 nF")
    return Row(name, gpio, board.header_pin(gpio), sense, fit, board.caution(gpio))


def _span(station: Station, name: str) -> str:
    if name != "level":
        return tr("4 mA at 0 A, 20 mA at {full:g} A", full=station["pumps.current_range_a"])
    zero = station["level_sensor.zero_mm"]
    full = zero + station["level_sensor.range_mm"]
    return tr("4 mA at {zero} mm, 20 mA at {full} mm", zero=zero, full=full)


def _levels(station: Station) -> list[tuple[str, int]]:
    # On floats the further pumps join by time, and have no level of their own.
    further = lag_starts_mm(station.settings)[1:] if is_analogue(station.settings) else []
    levels = [
        (tr("Low cut-out"), station["levels.low_mm"]),
        (tr("Stop"), station["levels.stop_mm"]),
        (tr("Start"), station["levels.start_mm"]),
        (tr("Lag start"), station["levels.lag_start_mm"]),
        *((tr("{count} running", count=count), mm) for count, mm in enumerate(further, 3)),
        (tr("High"), station["levels.high_mm"]),
        (tr("Overflow"), station["well.overflow_mm"]),
    ]
    return [(title, mm) for title, mm in levels if mm is not None]


def _notes(station: Station, rows: list[Row]) -> list[str]:
    notes = [
        tr(
            "Pins take 3.3 V only. Each input is a volt-free contact or an optocoupler to GND, "
            "with the 1 kΩ in series and the 100 nF from pin to GND."
        ),
        tr("Each output is high when on, and works its relay through a driver."),
        tr("Hard-wire protection, Hand and the backup float relay to work with the board dead."),
    ]
    if (station.limit, station.pump_count) == (1, 2):
        notes.append(tr("Limit of one: interlock the contactors, so that they never both close."))
    elif station.limit < station.pump_count:
        words = tr("Interlock the {count} contactors, so that at most {limit} can close at once.")
        notes.append(words.format(count=station.pump_count, limit=station.limit))
    for caution in dict.fromkeys(row.caution for row in rows if row.caution):
        pins = ", ".join(str(row.gpio) for row in rows if row.caution == caution)
        notes.append(tr("GPIO {pins}: {caution}.", pins=pins, caution=tr(caution)))
    return notes
