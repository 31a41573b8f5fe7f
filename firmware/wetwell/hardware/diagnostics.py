"""Messages for whoever is debugging, sent through `logging` where it is installed.

They are kept in memory and never printed unasked: a write to a USB port that nobody is reading
blocks, and stray text breaks mpremote.
"""

import io
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KEPT = 8
LINE_LENGTH = 240
lines: list[str] = []
_logger: "Any" = None


def _keep(message: str) -> None:
    lines.append(message[-LINE_LENGTH:])
    del lines[:-KEPT]


class _Handler:
    def emit(self, record: "Any") -> None:
        # micropython-lib's record has `message`; the older one on PyPI has `msg`.
        _keep("%s %s" % (record.levelname, getattr(record, "message", None) or record.msg))

    def close(self) -> None:
        """micropython-lib's `shutdown` calls this on every handler."""


def _open_logger() -> "Any":
    """At the first message, as a healthy station has none and can spare the memory."""
    try:
        import logging

        logger: Any = logging.getLogger("wetwell")
        logger.setLevel(logging.INFO)
        logger.addHandler(_Handler())  # its own, as the older release passes nothing to the root
    except (Exception, SystemExit):  # no library may stop the station
        return False
    return logger


def error(where: str, exception: BaseException) -> None:
    global _logger
    trace = io.StringIO()
    sys.print_exception(exception, trace)  # type: ignore[attr-defined]
    message = "%s: %s" % (where, trace.getvalue().strip()[-200:])
    if _logger is None:
        _logger = _open_logger()
    try:
        _logger.error(message)
    except Exception:  # the library is missing or broken
        _keep(message)
