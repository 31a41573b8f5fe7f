"""An alarm that comes back before it is over."""

from benchmarks.payloads import event


def spells(books, *times):
    """High water is raised and cleared by turns, at these times."""
    for number, now in enumerate(times):
        books.hear(event("MP-1", number, ("alarm", "clear")[number % 2], "high_water"), now)
        books.notices(now)


def test_an_alarm_that_returns_within_a_quarter_of_an_hour_is_announced(books):
    spells(books, 0, 100, 700)
    assert books.notices(700) == [("MP-1", "high_water", 0, 1), ("MP-1", "high_water", 0, 2)]


def test_one_that_returns_at_once_is_announced_when_it_has_stood(books):
    spells(books, 0, 100, 110)
    assert [len(books.notices(now)) for now in (229, 230, 5000)] == [1, 2, 2]


def test_further_returns_are_announced_a_quarter_of_an_hour_apart(books):
    spells(books, 0, 100, 300, 400, 600, 700, 900)
    assert [len(books.notices(now)) for now in (1199, 1200)] == [2, 3]
