"""Commands that work the pumps and alarms. They only ask: the core decides, as for any input."""

from wetwell.console import Refused, require, whole
from wetwell.core.pumps.pump import OFF
from wetwell.pumpstatus import pump_status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wetwell.core.pumps.pump import Pump
    from wetwell.device.app import App

LONGEST_HAND_S = 600
LONGEST_TEST_S = 120
SETTLE_MS = 600  # for a contactor and its feedback to follow


def hand(app: "App", number: int, seconds: int = 30) -> "dict[str, Any]":
    whole(seconds, 1, LONGEST_HAND_S, "the time in seconds")

    def give(pump: "Pump") -> None:
        require(pump.mode != OFF, "pump %d is Off. Put it in Auto first" % number)
        require(not pump.faulted, "pump %d has a major fault. Cure it, then reset" % number)
        pump.hand = seconds * 1000

    return _tell_pump(app, number, give, "hand")


def off(app: "App", number: int) -> "dict[str, Any]":
    def give(pump: "Pump") -> None:
        pump.held_off = True

    return _tell_pump(app, number, give, "off")


def isolate(app: "App", number: int) -> "dict[str, Any]":
    def give(pump: "Pump") -> None:
        # The word takes a closed contactor out of the limit, so it must not cover a live motor.
        require(not pump.busy(), "pump %d is running. Turn it Off and open its breaker" % number)
        pump.isolated = True

    return _tell_pump(app, number, give, "isolate")


def auto(app: "App", number: int) -> "dict[str, Any]":
    def give(pump: "Pump") -> None:
        pump.hand = 0
        pump.held_off = pump.isolated = False

    return _tell_pump(app, number, give, "auto")


def alarm_test(app: "App", seconds: int = 5) -> str:
    whole(seconds, 1, LONGEST_TEST_S, "the time in seconds")

    def begin() -> None:
        app.scan.controller.annunciator.test = seconds * 1000
        app.log.add("alarm_test")

    app.errands.run(begin)
    return "Beacon and buzzer on, and the alarm relay released, for %d s." % seconds


def lamp_test(app: "App", seconds: int = 5) -> str:
    whole(seconds, 1, LONGEST_TEST_S, "the time in seconds")
    lamps = app.fittings.get("lamps")
    require(lamps, "this station has no lamps. Set panel.lamps in its file, and deploy it")
    lamps.test = seconds * 1000
    return "Every lamp is lit for %d s." % seconds


def silence(app: "App") -> str:
    app.errands.run(lambda: app.scan.controller.annunciator.silence())
    return "Silenced."


def reset(app: "App") -> "dict[str, list[str]]":
    before = app.scan.controller.annunciator.active
    app.errands.run(lambda: app.scan.controller.reset())
    app.errands.wait(SETTLE_MS)
    _store(app)
    after = app.scan.controller.annunciator.active
    return {"cleared": [name for name in before if name not in after], "standing": after}


def _tell_pump(
    app: "App", number: int, give: "Callable[[Pump], None]", word: str
) -> "dict[str, Any]":
    whole(number, 1, len(app.scan.controller.pumps), "the pump")

    def tell() -> None:
        give(app.scan.controller.pumps[number - 1])
        app.log.add("console", number, word)
        app.keeper.state_due |= word != "hand"  # in case a Ctrl-C comes before it is stored

    app.errands.run(tell)
    if word != "hand":
        _store(app)
    app.errands.wait(SETTLE_MS)
    return pump_status(app.scan.controller, number)


def _store(app: "App") -> None:
    try:
        app.errands.run(app.save_all)
    except OSError as error:
        raise Refused("done, but flash failed (%s), so a reboot will undo it" % error)
