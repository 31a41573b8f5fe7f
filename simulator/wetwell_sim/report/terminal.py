"""A run on one screen. A user's words go in as `Text`, which Rich never reads as markup."""

from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

from wetwell_sim.report.digest import (
    energy_text,
    format_moment,
    format_volume,
    group_alarms,
    headroom_text,
    verdicts,
    yardstick_text,
)
from wetwell_sim.result import Result
from wetwell_station.files.durations import format_duration
from wetwell_station.language import tr

SCREEN_LINES = 23  # a 24-line terminal, less the next prompt
FEWEST_ALARM_LINES = 4
MOST_NOTES = 3
GRAVEST_FIRST = ("major", "inferred", "station", "minor")


def print_summary(result: Result, console: Console) -> None:
    above = Group(*_heading(result), "", *_outcome(result), "", _pumps(result), *_energy(result))
    below = Group(*_notes(result.inflow.notes))
    spare_lines = SCREEN_LINES - len(console.render_lines(Group(above, below)))
    # On a crowded screen, the blank line above the alarms gives way to one more of them.
    gap = [""] if len(group_alarms(result)) + 1 < spare_lines else []
    alarms = _alarms(result, max(spare_lines - len(gap), FEWEST_ALARM_LINES))
    console.print(Group(above, *gap, alarms, below))


def _heading(result: Result) -> list[Text]:
    title = tr(
        "{station}, {duration} simulated",
        station=result.station.name,
        duration=format_duration(result.duration_s),
    )
    inflow = tr(
        "Inflow {m3} m³: {source}",
        m3=format_volume(result.inflow_m3),
        source=result.inflow.description,
    )
    lines = [Text(title, "bold"), Text(inflow)]
    if result.injections:
        injected = tr("Injected: {faults}", faults=", ".join(result.injections))
        lines.append(Text(injected, no_wrap=True, overflow="ellipsis"))
    return lines


def _outcome(result: Result) -> list[Text]:
    highest = tr(
        "Highest level {mm} mm, {headroom}",
        mm=round(result.max_level_mm),
        headroom=headroom_text(result),
    )
    judged = [Text(text, "green" if good else "bold red") for good, text in verdicts(result)]
    yardstick = yardstick_text(result)
    return [*judged, Text(highest), *([Text(yardstick)] if yardstick else [])]


def _pumps(result: Result) -> Table:
    table = _table(tr("Pump"), tr("Starts"), tr("Run time"), tr("Pumped m³"))
    for number, pump in enumerate(result.pumps, 1):
        table.add_row(
            str(number),
            f"{pump.starts:,}",
            format_duration(pump.run_s),
            format_volume(pump.pumped_m3),
        )
    return table


def _energy(result: Result) -> list[Text]:
    text = energy_text(result)
    return [Text(text)] if text else []


def _alarms(result: Result, lines: int) -> Group:
    groups = group_alarms(result)
    if not groups:
        return Group(Text(tr("No alarms"), "green"))

    # The header takes a line, and so does saying that some alarms were left out.
    room = len(groups) if len(groups) < lines else lines - 2
    gravest = sorted(groups, key=lambda group: GRAVEST_FIRST.index(group.severity))[:room]
    table = _table(tr("Alarm"), tr("First"), tr("Count"), tr("Total time"), "")
    for group in sorted(gravest, key=lambda group: group.first_s):
        table.add_row(
            group.title,
            format_moment(group.first_s, result.inflow.starts_at),
            f"{len(group.spans):,}",
            format_duration(group.total_s),
            tr("still on") if group.active_at_end else "",
        )
    return Group(table, *_left_out(len(groups) - room))


def _notes(notes: tuple[str, ...]) -> list[Text]:
    shown = [Text(tr("Note: {note}", note=note), "yellow") for note in notes[:MOST_NOTES]]
    return [Text(), *shown, *_left_out(len(notes) - len(shown))] if notes else []


def _left_out(count: int) -> list[Text]:
    text = tr("and {count} more: see --report or --json", count=count)
    return [Text(text, "dim")] if count else []


def _table(name: str, *figures: str) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(name, no_wrap=True)
    for header in figures:
        table.add_column(header, justify="right", no_wrap=True)
    return table
