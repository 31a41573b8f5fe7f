"""A station's duty points, for the terminal, JSON and a page."""

from typing import Any

from rich.console import Console
from rich.table import Column, Table

from wetwell_station.dutypoints import duty_points
from wetwell_station.language import tr
from wetwell_station.station import Station


def duty_json(station: Station) -> dict[str, Any]:
    return {
        "pump_curve": station.curve and station.curve.given,
        "duty_points": [
            point._asdict() | {"within_limit": point.pumps <= station.limit}
            for point in duty_points(station)
        ],
    }


def duty_headings() -> list[str]:
    return [
        tr("Pumps running"),
        tr("Level, mm"),
        tr("Each, m³/min"),
        tr("Total, m³/min"),
        tr("Head, m"),
        tr("Pump eff., %"),
        tr("Shaft, kW"),
        tr("NPSH required, m"),
        tr("NPSH available, m"),
    ]


def duty_rows(station: Station) -> list[list[str]]:
    """A count beyond the limit is in brackets."""
    return [
        [
            str(point.pumps) if point.pumps <= station.limit else f"({point.pumps})",
            str(point.level_mm),
            _figure(point.flow_m3_min, 3),
            _figure(point.flow_m3_min * point.pumps, 3),
            _figure(point.head_m, 2),
            _figure(point.efficiency_percent, 0),
            _figure(point.shaft_kw, 2),
            _figure(point.npsh_required_m, 2),
            _figure(point.npsh_available_m, 2),
        ]
        for point in duty_points(station)
    ]


def duty_note(station: Station) -> str:
    note = tr("Duty points, at the stop level and the high level.")
    if station.limit < station.pump_count:
        note += " " + tr("Brackets mark more pumps than may run at once.")
    return note


def _figure(value: float | None, digits: int) -> str:
    return "–" if value is None else f"{value:.{digits}f}"


def print_duty_points(station: Station, screen: Console) -> None:
    if not (rows := duty_rows(station)):
        return
    headings = (heading.replace(", ", "\n").replace(" ", "\n", 1) for heading in duty_headings())
    table = Table(*(Column(each, justify="right") for each in headings), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    screen.print(duty_note(station), table, "")
