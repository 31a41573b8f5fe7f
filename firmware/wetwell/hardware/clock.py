"""The calendar. No control decision uses it, and a board forgets it when the power goes."""

import machine
import utime

FIRST_YEAR = 2025  # boards wake up in 2000 or 2021
EPOCH_S = 946684800 if utime.gmtime(0)[0] == 2000 else 0


def now() -> "int | None":
    """Seconds since 1970 in UTC, or None if nobody has set the clock."""
    seconds = int(utime.time())
    return seconds + EPOCH_S if utime.gmtime(seconds)[0] >= FIRST_YEAR else None


def set_to(unix_s: int) -> None:
    year, month, day, hour, minute, second, weekday = utime.gmtime(unix_s - EPOCH_S)[:7]
    machine.RTC().datetime((year, month, day, weekday, hour, minute, second, 0))


def text(unix_s: int) -> str:
    return "%04d-%02d-%02d %02d:%02d:%02dZ" % utime.gmtime(unix_s - EPOCH_S)[:6]
