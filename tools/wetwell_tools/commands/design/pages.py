"""The calculation sheet of `size`, and the review of `check`, as pages to print and file."""

from pathlib import Path

from wetwell_sim.report.pages import write_page
from wetwell_station.dutypoints import USUAL_WATER_C
from wetwell_station.finding import Finding
from wetwell_station.sizing import legend
from wetwell_station.sizing.design import Design
from wetwell_station.sizing.site import Site
from wetwell_station.station import Station
from wetwell_tools.commands.design.curve_plot import plots
from wetwell_tools.commands.design.duty_table import duty_headings, duty_note, duty_rows
from wetwell_tools.commands.design.well_section import Section


def write_sheet(path: Path, site: Site, sized: Design) -> None:
    write_page(
        path,
        "wetwell_tools:sheet.html",
        sheet=sized.sheet,
        inputs=legend.inputs(site),
        symbols=legend.symbols(sized.sheet),
        section=Section(sized.station, site, float(sized.sheet.value("floor_m"))),
        **_pump(sized.station),
    )


def write_review(path: Path, station: Station, findings: list[Finding]) -> None:
    context = {"findings": findings, "section": Section(station), **_pump(station)}
    write_page(path, "wetwell_tools:review.html", **context)


def _pump(station: Station) -> dict[str, object]:
    usual = {"impeller_mm": station["well.intake_mm"], "water_c": USUAL_WATER_C}
    given = station.curve.given if station.curve else {}
    return {
        "station": station,
        "suction": {"suction_loss_m": 0, "altitude_m": 0, **usual, **given},
        "plots": plots(station),
        "duty_note": duty_note(station),
        "duty_headings": duty_headings(),
        "duty_rows": duty_rows(station),
    }
