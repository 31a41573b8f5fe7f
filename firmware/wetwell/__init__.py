"""The wetwell firmware. At a board's prompt, `import wetwell; wetwell.help()`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _command(name: str) -> "Any":
    """The console is loaded at its first use, so it costs a pumping station no memory."""

    def run(*arguments: "Any") -> None:
        from wetwell.console import session

        session.run(name, arguments)

    return run


help, status, log, io, get, set, calibrate, clock, backup, restore = map(
    _command,
    ("help", "status", "log", "io", "get", "set", "calibrate", "clock", "backup", "restore"),
)
hand, off, auto, isolate, alarm_test, silence, reset, telemetry = map(
    _command, ("hand", "off", "auto", "isolate", "alarm_test", "silence", "reset", "telemetry")
)
