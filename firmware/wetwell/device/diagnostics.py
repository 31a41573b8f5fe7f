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
    try:
        import logging

        logger: Any = logging.getLogger("wetwell")
        logger.setLevel(logging.INFO)
        logger.addHandler(_Handler())  # its own, as the older release passes nothing to the root
    except (Exception, SystemExit):  # no library may keep the station from starting
        return None
    return logger


_logger = _open_logger()


def _log(level: int, message: str) -> None:
    try:
        _logger.log(level, message)
    except Exception:  # the library is missing or broken
        _keep(message)


def info(message: str) -> None:
    _log(20, message)


def error(where: str, exception: BaseException) -> None:
    trace = io.StringIO()
    sys.print_exception(exception, trace)  # type: ignore[attr-defined]
    _log(40, "%s: %s" % (where, trace.getvalue().strip()[-200:]))
