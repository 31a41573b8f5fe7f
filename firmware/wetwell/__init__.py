"""The wetwell firmware. At a board's prompt, `import wetwell; wetwell.help()`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COMMANDS = (
    " help status log io get set calibrate clock backup restore"
    " hand off auto isolate alarm_test silence reset uplink "
)


def __getattr__(name: str) -> "Any":
    """The console is loaded at its first use, so it costs a pumping station no memory."""
    if " %s " % name not in _COMMANDS:
        raise AttributeError(name)
    from wetwell.console import session

    return lambda *arguments: session.run(name, arguments)
