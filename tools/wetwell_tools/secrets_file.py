"""The secrets file: how to reach the broker, for the boards and for the monitor.

No message from here quotes a value, or a line that may hold one.
"""

import re
import ssl
from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wetwell_station.errors import InputError, suggest
from wetwell_station.files.textfile import read_text
from wetwell_station.files.tomlfile import read_toml
from wetwell_station.files.typed import as_number
from wetwell_station.station import flatten

HOST = r"[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63}){0,8}"
ADDRESS = r"(\d{1,3}\.){3}\d{1,3}"
A_HOST = "a host name or IPv4 address, with no scheme or port"
MAX_CERTIFICATE_BYTES = 4000
TIME = r"([01]?\d|2[0-3]):[0-5]\d"
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

# key: (default, what it must be, in words). A pattern is for text, and a pair is a range.
KEYS: dict[str, tuple[Any, Any, str]] = {
    "format": (1, (1, 1), "1"),
    "wifi.ssid": ("", r".{1,32}", "1 to 32 characters in quotes"),
    "wifi.password": ("", r"(.{8,64})?", "8 to 64 characters in quotes, or empty"),
    "wifi.country": ("", r"[A-Z]{2}", 'two capitals, such as "JP"'),
    "mqtt.host": ("", HOST, A_HOST),
    "mqtt.address": ("", ADDRESS, "an IPv4 address in quotes"),
    "mqtt.port": (None, (1, 65535), "a whole number from 1 to 65535"),
    "mqtt.user": ("", r".{0,128}", "up to 128 characters in quotes"),
    "mqtt.password": ("", r".{0,256}", "up to 256 characters in quotes"),
    "mqtt.ca_file": ("", r".+", "a path in quotes"),
    "mqtt.prefix": ("wetwell", r"(?=.{1,24}$)[\w-]+(/[\w-]+)*", "up to 24 of A-Z a-z 0-9 _ - /"),
    "network.name_server": ("", ADDRESS, "an IPv4 address in quotes"),
    "monitor.user": ("", r".{0,128}", "up to 128 characters in quotes"),
    "monitor.password": ("", r".{0,256}", "up to 256 characters in quotes"),
    "monitor.url": (
        "",
        r"https?://[^\s?#@]{1,200}",
        'the page\'s address, as "https://example.org/"',
    ),
    "reports.urls": ([], list, "a list of Apprise URLs in quotes"),
    "reports.every": ("month", r"day|month", '"day" or "month"'),
    "reports.hour": (7, (0, 23), "a whole number from 0 to 23"),
    "clock.server": ("", HOST, A_HOST),
    "clock.utc_offset_h": (None, (-12.0, 14.0), "a number from -12 to 14"),
    "telemetry.metered": (False, bool, "true or false"),
    "telemetry.status_s": (None, (10, 3600), "a whole number from 10 to 3600"),
    "telemetry.remote_commands": (False, bool, "true or false"),
    "notify.urls": ([], list, "a list of Apprise URLs in quotes"),
    "notify.targets": ([], dict, "tables, each headed [[notify.targets]]"),
    "notify.repeat_min": (15, (1, 1440), "a whole number from 1 to 1440"),
    "notify.repeats": (3, (0, 1000), "a whole number from 0 to 1000"),
    "notify.heartbeat_url": (
        "",
        r"(https?://[^\s/@]+(/[!-~]*)?)?",
        "an http or https address in quotes, with no login",
    ),
    "notify.heartbeat_s": (60, (10, 3600), "a whole number from 10 to 3600"),
}
# The keys of each [[notify.targets]]. A list holds the pattern for each of one or more texts.
TARGET_KEYS: dict[str, tuple[Any, str]] = {
    "url": (r".+", "an Apprise URL in quotes"),
    "groups": ([r".+"], 'a list of the station list\'s groups, as ["North"]'),
    "severity": (r"urgent|alarm|minor", '"urgent", "alarm" or "minor"'),
    "hours": (rf"{TIME}-({TIME}|24:00)", 'two times of day, as "17:00-08:30"'),
    "days": (["|".join(DAYS)], f"a list of days in quotes, from {', '.join(DAYS)}"),
    "after_min": ((0, 1440), "a whole number from 0 to 1440"),
}


@dataclass(frozen=True)
class Secrets:
    path: Path
    values: dict[str, Any] = field(repr=False)
    """Every key in `KEYS`, with the defaults filled in."""

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    @property
    def port(self) -> int:
        return int(self["mqtt.port"] or (8883 if self["mqtt.ca_file"] else 1883))

    def authority(self) -> bytes | None:
        """The certificate, in DER, that must have signed the broker's. None means no TLS."""
        if not self["mqtt.ca_file"]:
            return None
        path = self.path.parent / self["mqtt.ca_file"]
        blocks = re.findall(r"-BEGIN CERTIFICATE-+(.*?)-+END", read_text(path, 1 << 20), re.DOTALL)
        try:
            (block,) = blocks
            der = ssl.PEM_cert_to_DER_cert(f"{ssl.PEM_HEADER}\n{block}\n{ssl.PEM_FOOTER}")
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=der)
        except (ValueError, ssl.SSLError):
            der = b""
        if not 0 < len(der) <= MAX_CERTIFICATE_BYTES:
            raise InputError(
                f"{path}: must hold one PEM certificate of up to {MAX_CERTIFICATE_BYTES} bytes: "
                "the authority that signed the broker's."
            )
        return der

    def require(self, key: str, why: str) -> None:
        if not self[key]:
            raise InputError(f"{self.path}: {key} is missing. {why}")


def load_secrets(path: Path) -> Secrets:
    try:
        given = flatten(read_toml(path))
    except InputError as error:
        raise InputError(re.sub(r"cannot read `.*`\.", "cannot be read.", str(error))) from None
    for key, value in given.items():
        if key.startswith("notify.targets."):
            raise InputError(f"{path}: notify.targets: must be {KEYS['notify.targets'][2]}.")
        if key not in KEYS:
            raise InputError(f"{path}: unknown key {_shown(key)}. {suggest(key, KEYS)}")
        if isinstance(KEYS[key][1], tuple):
            given[key] = as_number(value)
        if not _fits(given[key], KEYS[key][1]):
            raise InputError(f"{path}: {key}: must be {KEYS[key][2]}.")
    secrets = Secrets(path, {key: given.get(key, KEYS[key][0]) for key in KEYS})
    for number, target in enumerate(secrets["notify.targets"], 1):
        _check_target(target, f"{path}: notify.targets number {number}")
    secrets.require("mqtt.host", "Add the broker's name under [mqtt].")
    if secrets["mqtt.password"]:
        secrets.require("mqtt.user", "A password needs one.")
    return secrets


def board_config(secrets: Secrets, utc_offset_h: float) -> dict[str, Any]:
    """What a board stores. With no `[wifi]` it uses Ethernet. The offset applies where the
    file gives none."""
    if secrets["wifi.password"] or secrets["wifi.country"]:
        secrets.require("wifi.ssid", "Add the network's name under [wifi].")
    authority = secrets.authority()
    if authority:
        secrets.require("clock.server", "A board needs the time to check a certificate.")
    offset_h = secrets["clock.utc_offset_h"]
    return {
        "ssid": secrets["wifi.ssid"],
        "wifi_password": secrets["wifi.password"],
        "country": secrets["wifi.country"],
        **{
            key: secrets[f"mqtt.{key}"] for key in ("host", "address", "user", "password", "prefix")
        },
        "port": secrets.port,
        "authority": authority and b64encode(authority).decode(),
        "name_server": secrets["network.name_server"],
        "time_server": secrets["clock.server"],
        "utc_offset_min": round(60 * (utc_offset_h if offset_h is None else offset_h)),
        "status_s": secrets["telemetry.status_s"] or (600 if secrets["telemetry.metered"] else 60),
        "metered": secrets["telemetry.metered"],
        "remote_commands": secrets["telemetry.remote_commands"],
        "first_event": 1,
    }


def _check_target(target: dict[str, Any], place: str) -> None:
    for key, value in target.items():
        if key not in TARGET_KEYS:
            above = f"notify.{key}" in KEYS
            cure = "Move it up, under [notify]." if above else suggest(key, TARGET_KEYS)
            raise InputError(f"{place}: unknown key {_shown(key)}. {cure}")
        if not _fits(value, TARGET_KEYS[key][0]):
            raise InputError(f"{place}: {key}: must be {TARGET_KEYS[key][1]}.")
    if "url" not in target:
        raise InputError(f"{place}: url is missing. Add the Apprise URL to send to.")


def _shown(key: str) -> str:
    return "that looks like a URL" if "://" in key else key


def _fits(value: Any, rule: Any) -> bool:
    if isinstance(rule, list):
        return isinstance(value, list) and value != [] and all(_fits(v, rule[0]) for v in value)
    if rule is dict:
        return isinstance(value, list) and all(isinstance(item, dict) for item in value)
    if isinstance(rule, str):
        return isinstance(value, str) and re.fullmatch(rule, value, re.ASCII) is not None
    if isinstance(rule, tuple):
        return type(value) in (int, type(rule[0])) and bool(rule[0] <= value <= rule[1])
    if rule is list:
        return isinstance(value, list) and all(isinstance(item, str) for item in value)
    return isinstance(value, rule)
