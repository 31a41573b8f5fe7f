"""The checks of what warns people, and of what holds when the board does not."""

from contextlib import suppress
from pathlib import Path

from wetwell_station.errors import InputError
from wetwell_station.language import alarm_title, tr
from wetwell_station.station import load_station
from wetwell_tools.commission.signoff.dialogue import Problem, confirm, ready, say
from wetwell_tools.commission.signoff.panel import Panel
from wetwell_tools.commission.signoff.pumping import FILLING, in_hand

TEST_S = 120
_MARK = "wetwell_signoff"  # a name at the board's prompt, which only a restart removes


def alarms(panel: Panel) -> str:
    ready(tr("Warn whoever the alarm relay calls: the alarm will sound."))
    _during(panel, "alarm_test", tr("Did the beacon, the buzzer and the alarm relay all act?"))
    return tr("Confirmed by the technician.")


def lamps(panel: Panel) -> str:
    ready(tr("Watch the lamps."))
    _during(panel, "lamp_test", tr("Did every lamp light?"))
    return tr("Confirmed by the technician.")


def display(panel: Panel) -> str:
    if panel.virtual:
        say(tr("A virtual board has no screen to look at, so answer y."))
    confirm(tr("Does the display show the level and pumps as `wetwell status` does?"))
    return tr("Confirmed by the technician.")


def watchdog_relay(panel: Panel) -> str:
    panel.hint_water()
    ready(tr("With water over the intake, stand clear: the pump will run for up to 30 s."))
    on_a_chip = panel.signals["pump1_run"]["gpio"] is None
    stop, go = (
        ("bus.outputs_lost", "end bus.outputs_lost") if on_a_chip else ("power off", "power on")
    )
    try:
        with in_hand(panel, 1):
            say(tr("Take the wire off {output}.", output=panel.label("heartbeat")))
            panel.hint(stop, "show")
            try:
                confirm(
                    tr("Within 2 s, did the pump stop, the beacon light and the alarm loop open?")
                )
            finally:
                say(tr("Put everything back as it was."))
                panel.hint(go)
                panel.link.expect_restart()
            ready(tr("Go on when the watchdog relay has pulled in again."))
    finally:
        with suppress(InputError):
            panel.link.ask("reset")
    return tr("Confirmed by the technician.")


def telemetry(panel: Panel) -> str:
    ready(tr("Warn the person on call: a high-water alarm will be sent."))
    if panel.status()["telemetry"] != "connected":
        raise Problem(tr("The board is not connected to its broker. See `wetwell status`."))
    by_float = "float_high" in panel.signals
    say(tr("Lift the high float, or raise the water to the high level."))
    panel.hint("float.high up" if by_float else f"level {panel.station['levels.high_mm'] + 200}")
    try:
        panel.expect(
            lambda: "high_water" in panel.status()["alarms"],
            tr("No high-water alarm came."),
            panel.water_s,
        )
        confirm(tr("Did it reach the person on call?"))
    finally:
        say(tr("Put everything back as it was."))
        panel.hint(*["float.high free"] * by_float)
    return tr("Confirmed by the technician.")


def power_cut(panel: Panel) -> str:
    ready(tr("Get ready to cut the board's supply. What is done so far is saved."))
    panel.link.run(f"{_MARK}=1")
    say(tr("Cut only that, and pull the USB cable too, which can keep a board alive."))
    panel.hint("power off")
    try:
        confirm(tr("Are all the contactors open, and has the alarm relay dropped?"))
        if panel.virtual:
            say(tr("The next question is for a real panel, so answer y."))
        confirm(tr("With the board dead, do Hand, the protection and the backup float work?"))
    finally:
        say(tr("Restore the supply and the cable."))
        panel.hint("power on")
        panel.link.expect_restart()
    ready(tr("Go on when the board has power."))
    panel.link.expect_restart()
    if panel.link.value(f"{_MARK!r} in globals()"):
        raise Problem(tr("The board did not restart. It may have been fed through USB."))
    events = panel.events(panel.water_s)
    say(tr("Let water in."))
    panel.hint_inflow(FILLING)
    if not (panel.running() or any(name == "start" for name, _, _ in events)):
        raise Problem(tr("No pump started."))
    return tr("It restarted, and pumped by itself.")


def station_file(panel: Panel, path: Path) -> str:
    ready(tr("Bring the station file up to date with any setting changed on site."))
    filed = load_station(path)
    on_board = panel.station_now().settings
    if keys := [key for key, value in filed.settings.items() if on_board.get(key) != value]:
        raise Problem(
            tr(
                "The file and the board differ in {keys}. Correct the file, or deploy it.",
                keys=", ".join(keys),
            )
        )
    return tr("The file and the board agree.")


def leaving(panel: Panel) -> str:
    panel.hint("end all")
    ready(tr("Put every switch in Auto and every float in its place, and reset the alarms."))
    state = panel.status()
    if others := [str(pump["number"]) for pump in state["pumps"] if pump["mode"] != "auto"]:
        raise Problem(tr("Pump {number} is not in Auto.", number=", ".join(others)))
    if state["alarms"]:
        standing = ", ".join(map(alarm_title, state["alarms"]))
        raise Problem(tr("Still on: {alarm}. Cure it, and use `wetwell reset`.", alarm=standing))
    confirm(tr("Have you filed a backup, from `wetwell backup` in another terminal?"))
    return tr("In Auto, with no alarm.")


def _during(panel: Panel, test: str, question: str) -> None:
    panel.link.ask(test, TEST_S)
    try:
        panel.hint("show")
        confirm(question)
    finally:
        with suppress(InputError):
            panel.link.ask(test, 1)
