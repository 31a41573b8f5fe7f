"""The console's commands by name, with their help."""

from wetwell.console import Refused, adjusting, connecting, looking, operating, require
from wetwell.validate import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.device.app import App

# name: (function, its arguments, what it does)
COMMANDS: "dict[str, tuple[Any, str, str]]" = {
    "status": (looking.status, "", "Level, alarms, and why each pump is or is not running"),
    "log": (looking.log, "20", "The newest events"),
    "io": (looking.io, "", "Every input and output, with its pin"),
    "hand": (operating.hand, "1, 30", "Run pump 1 for 30 s"),
    "off": (operating.off, "1", "Hold pump 1 off, through reboots too"),
    "isolate": (operating.isolate, "1", "Say that pump 1's motor has been made dead"),
    "auto": (operating.auto, "1", "End a Hand, Off or isolation given here"),
    "alarm_test": (operating.alarm_test, "5", "Beacon, buzzer and alarm relay for 5 s"),
    "silence": (operating.silence, "", "Silence the buzzer"),
    "reset": (operating.reset, "", "Clear each latch whose cause has gone"),
    "get": (adjusting.get, "'levels'", "Settings whose keys start so"),
    "set": (adjusting.change, "'levels.start_mm', 1400", "Change a setting; None is its default"),
    "calibrate": (adjusting.calibrate, "1, 800", "Point 1, then 2, at a measured mm; 0 clears"),
    "clock": (adjusting.clock, "2027, 1, 31, 9, 30", "Set the clock in UTC, or read it"),
    "backup": (adjusting.backup, "", "Print settings, calibration, counters and latches"),
    "restore": (adjusting.restore, "'/backup.json'", "Take them from a file that backup printed"),
    "uplink": (connecting.uplink, "None", "Turn telemetry off; the host's command sets it up"),
}


def _help() -> str:
    return "\n".join(
        "%-42s %s" % ("wetwell.%s(%s)" % (name, COMMANDS[name][1]), COMMANDS[name][2])
        for name in sorted(COMMANDS)
    )


def perform(station: "App", name: str, arguments: "Any") -> "Any":
    if name == "help":
        return _help()
    if name == "bench":  # for the host alone, and loaded only if it asks
        from wetwell.console import benching

        return benching.begin(station, *arguments)
    require(name in COMMANDS, "this firmware has no such command. Deploy a newer one")
    function, example, _ = COMMANDS[name]
    try:
        return function(station, *arguments)
    except SettingError as error:
        raise Refused(str(error))
    except OSError as error:
        raise Refused("flash could not be read or written (%s)" % error)
    except TypeError as error:
        raise Refused("%s. Write it like wetwell.%s(%s)" % (error, name, example))
