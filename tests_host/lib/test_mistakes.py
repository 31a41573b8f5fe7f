"""A station file's errors are listed together, and each cause once."""

import pytest

from support import station
from wetwell.validate import SettingError, resolve
from wetwell_station.errors import InputError
from wetwell_station.glossary import SETTINGS


def lines(changes, name="mp-emergency"):
    with pytest.raises(InputError) as refusal:
        station(name, changes)
    return [line.partition(".toml: ")[2] for line in str(refusal.value).splitlines()]


def test_errors_of_every_kind_are_listed_together():
    changes = {
        "timing.stager_s": 5,
        "pins.beakon": 4,
        "pins.buzzer": 1.5,
        "contacts.thermal": "open",
        "name": None,
        "pumps.motor_kw": "big",
        "levels.start_mm": 700,
        "level_sensor.range_mm": None,
        "inputs.current": True,
        "pumps.limit": 3,
    }
    named = [line.removeprefix("unknown key ").split()[0][:-1] for line in lines(changes)]
    assert sorted(named) == sorted({*changes, "pumps.rated_a"} - {"inputs.current"})


@pytest.mark.parametrize(
    "changes",
    [
        {"levels.start_mm": None, "levels.strat_mm": 1450},
        {"levels.stop_mm": None, "well.stop_mm": 750},
        {"force_main.length_m": None, "force_main.lenght_m": 151},
        {"levels.stop_mm": 7500},
        {"levels.high_mm": 18500},
        {"levels.stop_mm": 75, "level_sensor.zero_mm": 100, "levels.low_mm": 600},
        {"level_sensor.type": "bubler", "level_sensor.purge_every_h": 24},
        {"mode": "duplex", "pumps.limit": 2, "pumps.lead": "pump2"},
        {"inputs.current": True, "pumps.current_range_a": 20},
    ],
)
def test_one_mistake_is_one_error(changes):
    assert len(lines(changes)) == 1


@pytest.mark.parametrize("name", ["mp-emergency", "gp-simplex"])
def test_any_one_unreadable_value_is_one_error_that_names_it(name):
    main = {"force_main.static_head_m": 5, "force_main.length_m": 9, "force_main.diameter_mm": 50}
    for key, *_ in SETTINGS:
        assert [line.partition(":")[0] for line in lines(main | {key: [0]}, name)] == [key]


def test_the_firmware_raises_the_first():
    given = station("mp-single").given | {"levels.start_mm": 700, "pumps.limit": 2}
    with pytest.raises(SettingError, match=r"^levels\.start_mm"):
        resolve(given)
