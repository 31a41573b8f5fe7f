"""The calendar. No control decision uses it, and the chip forgets it when the power goes.

It does its own arithmetic, because `gmtime` and `mktime` overflow in 2038 on MicroPython 1.25.
"""

import machine
import utime

FIRST_YEAR = 2025  # boards wake up in 2000 or 2021
EPOCH_S = 946684800 if utime.gmtime(0)[0] == 2000 else 0
DAY_S = 86400
LEAP_CYCLE_DAYS = 1461  # every fourth year is a leap year until 2100
MARCH_1968 = -671  # in days from 1970. A year that begins in March has its leap day last

times_set = 0  # so that a clock chip can tell when to follow


def now() -> "int | None":
    """Seconds since 1970 in UTC, or None if nobody has set the clock."""
    unix_s = int(utime.time()) + EPOCH_S
    return unix_s if unix_s >= from_parts((FIRST_YEAR, 1, 1, 0, 0, 0)) else None


def set_to(unix_s: int) -> None:
    global times_set
    parts = to_parts(unix_s)
    machine.RTC().datetime(parts[:3] + (weekday(unix_s),) + parts[3:] + (0,))
    times_set += 1


def text(unix_s: int) -> str:
    return "%04d-%02d-%02d %02d:%02d:%02dZ" % to_parts(unix_s)


def weekday(unix_s: int) -> int:
    """Monday is 0. 1970 began on a Thursday."""
    return (unix_s // DAY_S + 3) % 7


def from_parts(parts: tuple[int, ...]) -> int:
    year, month, day, hour, minute, second = parts
    years, months = divmod((year - 1968) * 12 + month - 3, 12)
    days = MARCH_1968 + years * LEAP_CYCLE_DAYS // 4 + _days_before(months) + day - 1
    return days * DAY_S + hour * 3600 + minute * 60 + second


def to_parts(unix_s: int) -> tuple[int, ...]:
    """Year, month, day, hour, minute and second."""
    days, seconds = divmod(unix_s, DAY_S)
    days -= MARCH_1968
    years = (4 * days + 3) // LEAP_CYCLE_DAYS
    days -= years * LEAP_CYCLE_DAYS // 4
    months = (5 * days + 2) // 153
    year, month = divmod((1968 + years) * 12 + months + 2, 12)
    day = days - _days_before(months) + 1
    return year, month + 1, day, seconds // 3600, seconds // 60 % 60, seconds % 60


def _days_before(months: int) -> int:
    """From March on, each five months have 153 days."""
    return (153 * months + 2) // 5
