import pytest

from wetwell_station.errors import InputError
from wetwell_station.files.durations import format_duration, parse_duration


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("0", 0),
        ("90s", 90),
        ("20min", 1200),
        ("1.5h", 5400),
        ("1h30min", 5400),
        ("2h 5min", 7500),
        ("30d", 2_592_000),
        (" ６Ｈ ", 21600),
    ],
)
def test_parse(text, seconds):
    assert parse_duration(text, "--duration") == seconds


@pytest.mark.parametrize("text", ["", "24", "-1h", "nan", "nanh", "inf", "5m", "1h30", "7400d"])
def test_refusals_begin_with_the_option(text):
    with pytest.raises(InputError, match=r"^--duration: "):
        parse_duration(text, "--duration")


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0, "0s"),
        (2.5, "2.5s"),
        (59.99, "1min"),
        (90, "1min 30s"),
        (7510, "2h 5min"),
        (7199, "2h"),
        (86399, "1d"),
        (111 * 3600, "4d 15h"),
    ],
)
def test_format(seconds, text):
    assert format_duration(seconds) == text
