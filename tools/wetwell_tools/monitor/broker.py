"""A paho client for the broker that a secrets file names."""

import ssl

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wetwell.telemetry import topics
from wetwell_tools.secrets_file import Secrets

KEEP_ALIVE_S = 30


def login_of(secrets: Secrets) -> str:
    """The table that holds the monitor's login: its own, or else the stations'."""
    if secrets["monitor.password"]:
        secrets.require("monitor.user", "A password needs one.")
    return "monitor" if secrets["monitor.user"] else "mqtt"


def cure_for_deafness(secrets: Secrets) -> str:
    root = topics.root(secrets["mqtt.prefix"])
    if login_of(secrets) == "monitor":
        return f"Let monitor.user read {root}/# in the broker's ACL: see docs/monitor.md."
    return (
        f"Set monitor.user and monitor.password in {secrets.path} to a login that may read "
        f"{root}/#: see docs/monitor.md."
    )


def client_for(secrets: Secrets, session: str = "") -> Client:
    """With a `session`, the broker keeps messages until they have been acknowledged by hand."""
    client = Client(
        CallbackAPIVersion.VERSION2, session, clean_session=not session, manual_ack=bool(session)
    )
    login = login_of(secrets)
    if secrets[f"{login}.user"]:
        client.username_pw_set(secrets[f"{login}.user"], secrets[f"{login}.password"] or None)
    if authority := secrets.authority():
        client.tls_set_context(ssl.create_default_context(cadata=authority))
    return client


def connect(client: Client, secrets: Secrets) -> None:
    # With TLS it must be the name, which the certificate is checked against.
    address = "" if secrets["mqtt.ca_file"] else secrets["mqtt.address"]
    client.connect(address or secrets["mqtt.host"], secrets.port, KEEP_ALIVE_S)
