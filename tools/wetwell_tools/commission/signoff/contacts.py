"""Watches one input while it is worked, and says what is wrong with its wiring."""

import time
from dataclasses import dataclass

from wetwell_station.allsignals import is_linked_signal
from wetwell_station.language import tr
from wetwell_station.panelwiring import NORMALLY_CLOSED, NORMALLY_OPEN, usual_contact
from wetwell_tools.commission.signoff.dialogue import Problem, confirm, ready, say
from wetwell_tools.commission.signoff.panel import Panel

GRACE_S = 1.0  # for the right input to follow another that moves with it
_PROTECTION = ("thermal", "leak", "overload", "earth_leakage")
HUNG_AT = {
    "float_low": "levels.low_mm",
    "float_stop": "levels.stop_mm",
    "float_start": "levels.start_mm",
    "float_lag": "levels.lag_start_mm",
    "float_high": "levels.high_mm",
}


@dataclass(frozen=True)
class Drill:
    rest_value: bool
    rest: str
    work: str
    restore: str
    hints: tuple[str, str, str]
    """For a virtual board: to rest, to work and to restore."""


def drill_for(name: str) -> Drill:
    owner, _, kind = name.partition("_")
    if owner == "float":
        part = f"float.{kind}"
        lift = tr("Lift it. The pumps may run.")
        texts = tr("Hold this level switch down."), lift, tr("Lower it again.")
        return Drill(False, *texts, (f"{part} down", f"{part} up", f"{part} down"))
    if kind in ("hand", "auto"):
        work = tr("Turn it to Hand. The pump may run.") if kind == "hand" else tr("Turn it to Off.")
        texts = tr("Put this pump's switch in Auto."), work, tr("Turn it back to Auto.")
        to = "hand" if kind == "hand" else "off"
        return Drill(kind == "auto", *texts, ("", f"{owner} {to}", f"{owner} auto"))
    if kind in _PROTECTION:
        texts = tr("Leave this protection healthy."), tr("Trip it."), tr("Restore it.")
        return Drill(True, *texts, ("", f"{owner}.{kind}", f"end {owner}.{kind}"))
    if name == "button":
        texts = tr("Leave the button alone."), tr("Press and hold it."), tr("Release it.")
        return Drill(False, *texts, ("", "button press", "button release"))
    condition = {"mains": "mains.fail", "hold": "downstream.hold"}.get(name, "generator.on")
    work = tr("Work its contact.")
    if name == "mains":
        work = tr("Switch off the feed to the mains relay, but not the board's supply.")
    texts = tr("Leave this contact in its normal state."), work, tr("Restore it.")
    return Drill(name == "mains", *texts, ("", condition, f"end {condition}"))


def check_input(panel: Panel, name: str) -> str:
    drill, label = drill_for(name), panel.label(name)
    panel.hint(*filter(None, drill.hints[:1]))
    try:
        ready(drill.rest)
        for _ in panel.polls(GRACE_S):
            if (before := panel.inputs())[name] == drill.rest_value:
                break
        say(drill.work)
        panel.hint(drill.hints[1])
        try:
            _judge(panel, name, drill, before, _watch(panel, name, before))
        finally:
            say(drill.restore)
            panel.hint(drill.hints[2])
        panel.expect(
            lambda: panel.inputs()[name] == drill.rest_value,
            tr("{input} did not come back. Check that its contact is not sticking.", input=label),
        )
    finally:
        if name.startswith("float_"):
            say(tr("Afterwards, let it hang free."))
            panel.hint(drill.hints[0].replace(" down", " free"))
    if name == "mains" or name.partition("_")[2] in _PROTECTION:
        panel.link.ask("reset")
    return tr("It changed when worked, and came back.")


def heights(panel: Panel) -> str:
    """A switch that is lifted by hand works at any height, so only a tape can show this."""
    station = panel.station_now()
    hung = ", ".join(
        f"{name} {station[key]} mm" for name, key in HUNG_AT.items() if name in panel.signals
    )
    say(tr("Tape the height above the floor at which each level switch works."))
    confirm(tr("Are they at {heights}?", heights=hung))
    return tr("Confirmed at {heights}.", heights=hung)


def linked_steps(_panel: Panel) -> str:
    """These contacts move only as the pump goes through its steps."""
    say(tr("With water in the well, turn this pump to Hand until it delivers, then back to Auto."))
    confirm(tr("Did it go through each step in turn, with no alarm?"))
    confirm(tr("If it has a permissive, did opening that stop the motor at once?"))
    return tr("Confirmed by watching it.")


def _watch(panel: Panel, name: str, before: dict[str, bool]) -> list[str]:
    """The inputs that moved. Contactors move by themselves, and the water moves floats."""
    moved: list[str] = []
    stranger_at = None
    for _ in panel.polls():
        now = panel.inputs()
        changed = [n for n in now if now[n] != before[n] and not _moves_with_a_pump(n)]
        if name in changed:
            return changed
        moved = changed or moved
        if any(name.startswith("float_") or not n.startswith("float_") for n in changed):
            stranger_at = stranger_at or time.monotonic()
        if stranger_at and time.monotonic() - stranger_at > GRACE_S:
            break
    return moved


def _moves_with_a_pump(name: str) -> bool:
    return name.endswith("_feedback") or is_linked_signal(name)


def _judge(
    panel: Panel, name: str, drill: Drill, before: dict[str, bool], moved: list[str]
) -> None:
    label, others = panel.label(name), [each for each in moved if each != name]
    owner, _, kind = name.partition("_")
    if not moved:
        raise Problem(tr("Nothing moved. Check the wire and the common of {input}.", input=label))
    if name not in moved:
        other = panel.moved_instead[name] = others[0]
        if panel.moved_instead.get(other) == name:
            raise Problem(swapped(panel, name, other))
        raise Problem(
            tr(
                "{other} moved, and {input} did not. Check which you worked, and its terminal.",
                other=", ".join(map(panel.label, others)),
                input=label,
            )
        )
    panel.moved_instead.pop(name, None)
    if before[name] != drill.rest_value:
        if kind in ("hand", "auto") and before[f"{owner}_hand"] and not before[f"{owner}_auto"]:
            raise Problem(swapped(panel, f"{owner}_hand", f"{owner}_auto"))
        row = panel.signals[name]
        declared_usual = bool(row["value"]) == bool(row.get("closed", row["value"]))
        is_closed_type = (usual_contact(name) == NORMALLY_CLOSED) != declared_usual
        raise Problem(
            tr(
                "{input} is the wrong way round. Use its other contact, or write {line} under "
                "[contacts] in the station file and deploy it.",
                input=label,
                line=f'{name} = "{NORMALLY_CLOSED if is_closed_type else NORMALLY_OPEN}"',
            )
        )
    # The mains feeds the protection relays, and a switch leaves Auto on its way to Hand.
    joined = [
        n for n in others if not n.startswith("float_") and (kind, n) != ("hand", f"{owner}_auto")
    ]
    if joined and name != "mains":
        raise Problem(
            tr(
                "{other} moved together with {input}. Look for a short between their wires.",
                other=", ".join(map(panel.label, joined)),
                input=label,
            )
        )


def swapped(panel: Panel, one: str, other: str) -> str:
    return tr(
        "{input} and {other} are swapped. Exchange their wires.",
        input=panel.label(one),
        other=panel.label(other),
    )
