"""The secrets file names what is wrong without showing what it holds."""

import pytest

from wetwell_station import resources
from wetwell_station.errors import InputError
from wetwell_tools.secrets_file import board_config, load_secrets

START = 'wifi.ssid = "town"\nmqtt.host = "broker.test"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "mqtt.password = sesame", "line 3: cannot be read. Put text in quotes"),
        (START + 'mqtt.password = "ses`ame`. sesame', "line 3: cannot be read"),
        (START + 'mqtt.pasword = "sesame"', "Did you mean mqtt.password"),
        (START + 'wifi.password = "sesame"', "wifi.password: must be 8 to 64"),
        (START + 'mqtt.password = "sesame"', "mqtt.user is missing"),
        (START + 'mqtt.prefix = "a/#"', "mqtt.prefix: must be"),
        (START + 'mqtt.ca_file = "secrets.toml"', "must hold one PEM certificate"),
        (START + 'mqtt.ca_file = "absent.crt"', "absent.crt"),
        ('mqtt.host = "mqtt://me:sesame@broker.test"', "no scheme or port"),
        ('mqtt.host = "broker.test"\nwifi.country = "JP"', "wifi.ssid is missing"),
    ],
)
def test_bad_input(tmp_path, text, message):
    (tmp_path / "secrets.toml").write_text(text)
    with pytest.raises(InputError, match=message) as refusal:
        board_config(load_secrets(tmp_path / "secrets.toml"), 0)
    assert "sesame" not in str(refusal.value)


def test_the_example_loads_and_its_values_stay_out_of_a_traceback():
    secrets = load_secrets(resources.EXAMPLES / "secrets.example.toml")
    assert secrets.port == 8883
    assert "password" not in repr(secrets)
