"""Words one message: the worst first, the alike folded, and no more than the service takes."""

import math
import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Iterator
from urllib.parse import quote

from wetwell.alarms import HIGH_WATER
from wetwell_station.language import tr
from wetwell_tools.monitor import fleet
from wetwell_tools.monitor.oncall.outbox import Item
from wetwell_tools.monitor.oncall.services import FAILURE, SUCCESS, WARNING, Message, Service
from wetwell_tools.monitor.oncall.subjects import MINOR, headline, one_line, severity
from wetwell_tools.views import local_time

LINES = 40  # entries in a message, and names in a folded entry
FOLD_OVER = 3
FOLD_HIGH_WATER_OVER = 10
HIGH_WATER_NAMES = 200
FRESH_S = 300

Fits = Callable[[str], bool]


class Composer:
    def __init__(self, db: sqlite3.Connection, service: Service, page_url: str, now: int) -> None:
        self._db = db
        self._service = service
        self._page = page_url and page_url.rstrip("/") + "/"
        self._now = now
        self._overflows_s: dict[int, int | None] = {}

    def compose(self, waiting: list[Item]) -> tuple[Message, list[Item]]:
        """The message, and the items that it covers. The others wait for the next."""
        lines: list[str] = []
        covered: list[Item] = []
        entries = self._entries(waiting)[: 1 if self._service.keeps_incidents else LINES]
        longest_title = _title(entries[0][0], len(waiting))

        def fits(text: str) -> bool:
            return self._service.fits(longest_title, "\n".join([*lines, text]))

        for entry in entries:
            text, items = self._single(entry, fits) if len(entry) == 1 else self._fold(entry, fits)
            if not fits(text):
                if lines:
                    break
                text = _cut(text, fits)
            lines.append(text)
            covered += items
            if len(items) < len(entry):
                break
        left = len(waiting) - len(covered)
        footer = tr("{count} more to follow", count=left)
        if left and not self._service.keeps_incidents and fits(footer):
            lines.append(footer)
        return self._message(covered[0], _title(covered[0], len(covered)), lines), covered

    def bare(self, items: list[Item]) -> Message:
        """For a service that has refused them in full."""
        return self._message(items[0], "wetwell", [_title(items[0], len(items))[:120]])

    def stand_in(self, item: Item) -> Message:
        """Holds nothing from the station, so only a service that is out of order refuses it."""
        text = tr("A notice could not be sent. See the monitor's page.")
        return self._message(item, "wetwell", [text])

    def _message(self, first: Item, title: str, lines: list[str]) -> Message:
        kind = SUCCESS if first.over else WARNING if severity(first.subject) == MINOR else FAILURE
        monitor = self._db.execute("SELECT client_id FROM monitor").fetchone()[0]
        return Message(title, "\n".join(lines), kind, f"{monitor}-{opener(first)}")

    def _entries(self, waiting: list[Item]) -> list[list[Item]]:
        alike: dict[tuple[object, ...], list[Item]] = {}
        for item in waiting:
            incident = item.opened_by if self._service.keeps_incidents else None
            alike.setdefault((item.over, item.subject, incident), []).append(item)
        entries = []
        for (*_, shared), items in alike.items():
            if _is_high(items[0]):
                items.sort(key=self._time_left)
            most = FOLD_HIGH_WATER_OVER if _is_high(items[0]) else FOLD_OVER
            entries += [items] if shared or len(items) > most else [[item] for item in items]
        return entries

    def _single(self, entry: list[Item], fits: Fits) -> tuple[str, list[Item]]:
        wordings = list(self._wordings(entry[0]))
        return next(filter(fits, wordings), wordings[-1]), entry

    def _wordings(self, item: Item) -> Iterator[str]:
        """From the fullest to the shortest."""
        head = _headline(item) + _reminder([item])
        dated = f"{local_time(item.utc)}  {head}"
        if item.over:
            yield dated
        else:
            level, link = self._level(item), self._page
            if link and item.station:
                link += f"station?name={quote(item.station, safe='')}"
            for parts in (
                (dated, self._address(item), level, link),
                (head, self._address(item), level, link),
                (head, level, link),
                (head, level),
            ):
                yield "\n".join(filter(None, parts))
        yield head

    def _fold(self, items: list[Item], fits: Fits) -> tuple[str, list[Item]]:
        """A station at high water counts as told only once it has been named."""
        first, high = items[0], _is_high(items[0])
        what = headline("", first.subject, first.over, 1) + _reminder(items)
        names = [self._name(item) for item in items[: HIGH_WATER_NAMES if high else LINES]]

        def text(named: int) -> str:
            count = named if high else len(items)
            words = tr("{alarm} at {count} stations", alarm=what, count=count)
            words += ": " + ", ".join(names[:named])
            if count > named:
                words += " " + tr("and {count} more: see the monitor's page", count=count - named)
            return words

        named = _most(len(names), lambda count: fits(text(count)))
        if high and named == 1:
            return self._single(items[:1], fits)
        fuller = "\n".join(filter(None, (f"{local_time(first.utc)}  {text(named)}", self._page)))
        return fuller if fits(fuller) else text(named), items[:named] if high else items

    def _name(self, item: Item) -> str:
        left_s = self._overflow_s(item) if _is_high(item) else None
        return item.station if left_s is None else f"{item.station} ({_duration(left_s)})"

    def _address(self, item: Item) -> str:
        query = "SELECT address FROM places WHERE name = ?"
        place = self._db.execute(query, (item.station,)).fetchone()
        return one_line(place[0])[:200] if place else ""

    def _level(self, item: Item) -> str:
        level_mm, heard = self._db.execute(
            "SELECT status ->> 'level_mm', heard FROM stations WHERE id = ?", (item.station_id,)
        ).fetchone() or (None, 0)
        if level_mm is None:
            return ""
        text = tr("Level {level} mm", level=level_mm)
        if self._now - heard > FRESH_S:
            text += " (" + tr("{time} ago", time=_duration(self._now - heard)) + ")"
        if (left_s := self._overflow_s(item)) is not None:
            text += ". " + tr("Overflow in about {time}", time=_duration(left_s))
        return text

    def _overflow_s(self, item: Item) -> int | None:
        station = item.station_id
        if station not in self._overflows_s:
            self._overflows_s[station] = fleet.overflow_in_s(self._db, station, self._now)
        return self._overflows_s[station]

    def _time_left(self, item: Item) -> float:
        left_s = self._overflow_s(item)
        return math.inf if left_s is None else left_s


def opener(first: Item) -> int:
    """The notice that names the incident of a message that begins with this item."""
    return first.opened_by or first.notice


def _most(limit: int, fits: Callable[[int], bool]) -> int:
    """The greatest count up to the limit that fits, and 1 at least."""
    return max(1, bisect_left(range(1, limit + 1), True, key=lambda count: not fits(count)))


def _cut(text: str, fits: Fits) -> str:
    return text[: _most(len(text), lambda count: fits(text[:count]))]


def _is_high(item: Item) -> bool:
    return item.subject == HIGH_WATER and not item.over


def _headline(item: Item) -> str:
    return headline(item.station, item.subject, item.over, item.times)


def _reminder(items: list[Item]) -> str:
    return " " + tr("(not acknowledged)") if all(item.reminder for item in items) else ""


def _title(first: Item, count: int) -> str:
    return f"wetwell: {_headline(first)}" + (f" (+{count - 1})" if count > 1 else "")


def _duration(seconds: int) -> str:
    if seconds < 7200:
        return tr("{minutes} min", minutes=seconds // 60)
    return tr("{hours} h", hours=seconds // 3600)
