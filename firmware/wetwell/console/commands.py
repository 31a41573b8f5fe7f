"""The console's commands by name, with their help."""

from wetwell.console import Refused, require
from wetwell.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.device.app import App

# name: (the module that has a function of this name, its arguments, what it does)
COMMANDS = {
    "status": ("looking", "", "Level, alarms, and why each pump is or is not running"),
    "log": ("looking", "20", "The newest events"),
    "io": ("looking", "", "Every input and output, with its pin"),
    "hand": ("operating", "1, 30", "Run pump 1 for 30 s"),
    "off": ("operating", "1", "Hold pump 1 off, through reboots too"),
    "isolate": ("operating", "1", "Say that pump 1's motor has been made dead"),
    "auto": ("operating", "1", "End a Hand, Off or isolation given here"),
    "alarm_test": ("operating", "5", "Beacon, buzzer and alarm relay for 5 s"),
    "lamp_test": ("operating", "5", "Light every lamp for 5 s"),
    "silence": ("operating", "", "Silence the buzzer"),
    "reset": ("operating", "", "Clear each latch whose cause has gone"),
    "get": ("adjusting", "'levels'", "Settings whose keys start so"),
    "set": ("adjusting", "'levels.start_mm', 1400", "Change a setting; None is its default"),
    "calibrate": ("adjusting", "1, 800", "Point 1, then 2, at a measured mm; 0 clears"),
    "clock": ("adjusting", "2027, 1, 31, 9, 30", "Set the clock in UTC, or read it"),
    "backup": ("adjusting", "", "Print settings, calibration, counters and latches"),
    "restore": ("adjusting", "'/backup.json'", "Take them from a file that backup printed"),
    "uplink": ("connecting", "None", "Turn telemetry off; the host's command sets it up"),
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
    module, example, _ = COMMANDS[name]
    # Only the module that is asked for is loaded, as a Pico W with telemetry has little room.
    function = getattr(__import__("wetwell.console." + module, None, None, [name]), name)
    try:
        return function(station, *arguments)
    except SettingError as error:
        raise Refused(str(error))
    except OSError as error:
        raise Refused("flash could not be read or written (%s)" % error)
    except TypeError as error:
        raise Refused("%s. Write it like wetwell.%s(%s)" % (error, name, example))
