"""Numbers in quotes, and words in capitals or full width, in each kind of file."""

import re
import shutil

import pytest

from support import station
from wetwell_sim.network.layout import load_network
from wetwell_sim.scenario import load_scenario
from wetwell_station import resources
from wetwell_station.errors import InputError
from wetwell_tools.secrets_file import load_secrets


def quote_numbers(path):
    quoted, count = re.subn(r"(?m)^(?!format)(\w+) = ([\d.]+)", r'\1 = "\2"', path.read_text())
    assert count
    path.write_text(quoted)


def test_a_station_reads_like_the_clean_one():
    typed = {
        "level_sensor.type": "ＰＲＥＳＳＵＲＥ",
        "level_sensor.signal": "4-20MA ",
        "levels.start_mm": "１４００",
        "pumps.motor_kw": "2.2",
        "name": "007",
    }
    clean = {"levels.start_mm": 1400, "pumps.motor_kw": 2.2, "name": "007"}
    assert station("mp-single", typed).settings == station("mp-single", clean).settings


@pytest.mark.parametrize("text", ["1,400", "1400.5", "1.4 m", "nan", ""])
def test_what_could_mean_something_else_is_refused(text):
    with pytest.raises(InputError, match=r"levels\.start_mm"):
        station("mp-single", {"levels.start_mm": text})


def test_a_network_and_a_scenario(tmp_path):
    examples = shutil.copytree(resources.EXAMPLES, tmp_path / "examples")
    network = examples / "networks" / "village.toml"
    clean = load_network(network)
    quote_numbers(network)
    assert load_network(network) == clean

    scenario = examples / "quoted.toml"
    scenario.write_text('station = "stations/mp-single.toml"\nseed = "7"\nexpect = ["no overflow"]')
    assert load_scenario(scenario).plan.seed == 7


def test_a_secrets_file_keeps_a_password_of_digits_as_text(tmp_path):
    path = tmp_path / "secrets.toml"
    path.write_text('[mqtt]\nhost = "localhost"\nport = "1884"\nuser = "1"\npassword = "0042"')
    secrets = load_secrets(path)
    assert (secrets.port, secrets["mqtt.password"]) == (1884, "0042")
