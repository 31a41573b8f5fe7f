"""What the terminal and the page both say about a run."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from wetwell_sim.result import Result, Span
from wetwell_station.files.durations import format_duration
from wetwell_station.glossary import describe
from wetwell_station.language import alarm_title, tr


class Verdict(NamedTuple):
    good: bool
    text: str


@dataclass(frozen=True)
class AlarmGroup:
    """Every time that one alarm was raised."""

    title: str
    severity: str
    """`major`, `inferred`, `station` or `minor`."""
    cause: str
    clears: str
    spans: list[Span]
    active_at_end: bool

    @property
    def first_s(self) -> float:
        return self.spans[0][0]

    @property
    def total_s(self) -> float:
        return sum(cleared - raised for raised, cleared in self.spans)


def format_moment(time_s: float, starts_at: datetime | None) -> str:
    """The date and time for an inflow record that has them, or else the time since the start."""
    if starts_at:
        return f"{starts_at + timedelta(seconds=time_s):%Y-%m-%d %H:%M:%S}"
    days, seconds = divmod(int(time_s), 86400)
    time = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return tr("{days}d {time}", days=days, time=time) if days else time


def format_volume(m3: float) -> str:
    # A home's tank spills by the litre, which must not be rounded away to nothing.
    return f"{m3:,.3f}" if 0 < m3 < 1 else f"{m3:,.1f}"


def verdicts(result: Result) -> list[Verdict]:
    return [_overflow(result), *_dry_running(result)]


def _overflow(result: Result) -> Verdict:
    if result.first_overflow_s is None:
        return Verdict(True, tr("No overflow"))
    when = format_moment(result.first_overflow_s, result.inflow.starts_at)
    m3 = format_volume(result.overflow_m3)
    return Verdict(False, tr("Overflow of {m3} m³, first at {when}", m3=m3, when=when))


def _dry_running(result: Result) -> list[Verdict]:
    hand_s = sum(pump.hand_dry_run_s for pump in result.pumps)
    welded_s = sum(pump.welded_dry_run_s for pump in result.pumps)
    kinds = [
        (result.dry_run_s, tr("Ran dry for {time} in Auto")),
        (hand_s, tr("Ran dry for {time} in Hand")),
        (welded_s, tr("Ran dry for {time} on a welded contactor")),
        (result.backup_dry_run_s, tr("Ran dry for {time} on the backup relay")),
    ]
    found = [Verdict(False, text.format(time=format_duration(s))) for s, text in kinds if s > 0]
    return found or [Verdict(True, tr("No dry running"))]


def yardstick_text(result: Result) -> str | None:
    """What a plain relay panel made of the same run."""
    relays = result.relay_panel
    if relays is None:
        return None
    spill, dry = tr("no overflow"), tr("no dry running")
    if relays.overflow_m3:
        spill = tr("overflow of {m3} m³", m3=format_volume(relays.overflow_m3))
    if relays.all_dry_run_s:
        dry = tr("dry for {time}", time=format_duration(relays.all_dry_run_s))
    return tr("A plain relay panel: {overflow}, {dry}", overflow=spill, dry=dry)


def energy_text(result: Result) -> str | None:
    """On one line of a terminal. None if no pump ran."""
    energy = result.energy()
    if energy.pump_efficiency is None:
        return None
    figures = f"{format_volume(energy.kwh)} kWh"
    if (per_m3 := result.kwh_per_m3(energy)) is not None:
        figures += f", {per_m3:,.3f} kWh/m³"
    if energy.from_curve:
        basis = tr("efficiency: maker's curve, motor {motor:.0%}", motor=energy.motor_efficiency)
    else:
        basis = tr(
            "assumed efficiency: pump {pump:.0%}, motor {motor:.0%}",
            pump=energy.pump_efficiency,
            motor=energy.motor_efficiency,
        )
    return tr("Estimated {figures} ({basis})", figures=figures, basis=basis)


def headroom_text(result: Result) -> str:
    mm = round(result.station["well.overflow_mm"] - result.max_level_mm)
    return tr("{mm} mm below overflow", mm=mm) if mm > 0 else tr("at the overflow")


def group_alarms(result: Result) -> list[AlarmGroup]:
    """In order of first appearance, which usually puts a cause before its effects."""
    spans: dict[str, list[Span]] = {}
    for alarm in sorted(result.alarms, key=lambda alarm: alarm.raised_s):
        end_s = result.duration_s if alarm.cleared_s is None else alarm.cleared_s
        spans.setdefault(alarm.name, []).append((alarm.raised_s, end_s))
    active = {alarm.name for alarm in result.alarms if alarm.cleared_s is None}

    groups = []
    for name, its_spans in spans.items():
        _, severity, cause, clears = describe(name)
        if name.endswith("_leak"):
            severity = result.station["pumps.leak"]
        title = alarm_title(name)
        groups.append(AlarmGroup(title, severity, tr(cause), tr(clears), its_spans, name in active))
    return groups
