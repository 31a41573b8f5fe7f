"""What the page is told of the stations: freshness, order, trends and the time to overflow."""

import pytest

from benchmarks.payloads import message, status
from wetwell_station.errors import InputError
from wetwell_tools.monitor import fleet, history, ledger, places

DAY_S = 86400


def stale(books, now):
    return fleet.member(books.database, "MP-1").stale(now)


def found(books, now=1000, **filters):
    members, total = fleet.search(books.database, now, **filters)
    return [member.name for member in members], total


def test_a_status_goes_stale_though_nobody_has_been_called_silent(books):
    books.hear(status("MP-1"), 1000)
    books.hear(status("MP-1"), 9000, retained=True)
    assert [stale(books, now) for now in (1210, 1211, 9000)] == [False, True, True]


def test_a_last_will_makes_it_stale_at_once(books):
    books.hear(status("MP-1"), 1000)
    books.hear(message("MP-1", "link", {"online": False}), 1001)
    assert stale(books, 1001)


def test_a_retained_status_of_unknown_age_is_stale_until_a_live_one(books):
    books.hear(status("MP-1"), 1000, retained=True)
    assert stale(books, 1000)
    books.hear(status("MP-1"), 1030)
    assert not stale(books, 1030)


def test_a_retained_status_that_can_be_dated_is_taken_at_its_true_age(books):
    slow = {"board": "a", "boot": "a1", "status_s": 3600}
    books.hear(status("MP-1", uptime_s=0, **slow), 1000)
    books.hear(status("MP-1", uptime_s=7200, level_mm=1700, **slow), 9000, retained=True)
    station = fleet.member(books.database, "MP-1")
    assert (station.heard, station.status.level_mm, station.stale(9000)) == (8200, 1700, False)
    books.hear(status("MP-1", **slow | {"boot": "a2", "uptime_s": 5}), 9100, retained=True)
    assert stale(books, 9100)


def test_search_puts_the_worst_first_and_filters(books):
    for name, alarms in {"A": [], "B": ["pump1_thermal"], "C": ["high_water"], "gone": []}.items():
        books.hear(status(name, alarms=alarms), 1000)
    books.hear(status("dead"), 0)
    books.notices(1000, listening_since=0)
    books.hear(status("old"), 0)
    fleet.retire(books.database, "gone")
    listed = {
        "A": fleet.Place("1 Mill Lane", None, None, "北部", "100% dry"),
        "new": fleet.Place("", None, None, "South", ""),
    }
    places.store(books.database, listed, "list", 1000)
    assert found(books) == (["C", "dead", "B", "new", "old", "A"], 6)
    assert found(books, offset=1, limit=2) == (["dead", "B"], 6)
    assert found(books, state="trouble") == (["C", "dead", "B", "new", "old"], 5)
    assert found(books, state="silent") == (["dead", "new", "old"], 3)
    for filters in ({"text": "ｍｉｌｌ 北"}, {"text": "%"}, {"group": "北部"}):
        assert found(books, **filters) == (["A"], 1)
    assert fleet.groups(books.database) == ["South", "北部"]
    with pytest.raises(InputError, match="trouble or silent"):
        found(books, state="broken")


def test_a_station_beyond_the_limit_is_refused_until_one_is_retired(books, monkeypatch):
    monkeypatch.setattr(ledger, "MAX_STATIONS", 1)
    books.ledger = ledger.Ledger(books.database)
    books.hear(status("A"), 0)
    with pytest.raises(ValueError, match="limit of 1 "):
        books.hear(status("B"), 0)
    fleet.retire(books.database, "A")
    books.hear(status("B"), 0)
    assert found(books) == (["B"], 1)


@pytest.mark.parametrize(
    ("levels", "later_s", "expected"),
    [
        ([1900, 1960, 2020, 2080], 0, 780),
        ([1900, 1960, 2020, 2080], 100, 680),
        ([1400, 1000, 760, 820, 880], 0, 1980),
        ([1900] * 10 + [1960, 2020], 0, 840),
        ([2900], 0, 0),
        ([2000, 1900, 1800], 0, None),
        ([2000, 2005, 1995, 2008], 0, None),
        ([1900, 1960, None], 0, None),
        ([1900], 0, None),
        ([1900, 1960, 2020], 300, None),
    ],
)
def test_the_time_to_overflow_follows_the_latest_rise(books, levels, later_s, expected):
    for minute, level_mm in enumerate(levels):
        books.hear(status("MP-1", level_mm=level_mm), 60 * minute)
    assert fleet.overflow_in_s(books.database, 1, 60 * minute + later_s) == expected


def test_a_year_is_kept_thinned_with_its_peak_and_its_gap(books):
    now = 400 * DAY_S
    books.hear(status("MP-1"), 0)
    samples = {utc: 800 + utc % 7 for utc in range(1200, now, 1200) if utc // DAY_S != 200}
    samples[100 * DAY_S + 1200] = 2500
    books.database.executemany("INSERT INTO samples VALUES (1, ?, ?)", samples.items())
    books.hear(status("MP-1"), now)
    year = history.levels(books.database, 1, 0)
    assert 1000 < len(year) <= history.MOST_POINTS
    assert (year[0][0] // DAY_S, year[-1]) == (34, (now, 1100))
    assert [utc // DAY_S for utc, level_mm in year if level_mm == 2500] == [100]
    assert len(history.samples(books.database, 1, 0)) == 7 * 72 + 1
    assert [line[0][0] // DAY_S for line in history.lines(books.database, 1, 0, 1800)] == [34, 201]


def test_sparks_are_small_and_recent(books):
    levels = [(60 * minute, 2000 if minute == 200 else 800 + minute) for minute in range(300)]
    books.database.executemany("INSERT INTO samples VALUES (1, ?, ?)", levels)
    sparks = history.sparks(books.database, [1, 2], 60 * 299)
    assert len(sparks[1]) <= history.SPARK_POINTS
    assert {(60 * 119, 919), (60 * 200, 2000), (60 * 299, 1099)} <= set(sparks[1])
    assert (sparks[1][0][0], sparks[2]) == (60 * 119, [])
