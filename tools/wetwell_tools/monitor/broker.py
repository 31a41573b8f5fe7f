"""A paho client for the broker that a secrets file names."""

import ssl

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wetwell_tools.secrets_file import Secrets

KEEP_ALIVE_S = 30


def client_for(secrets: Secrets, session: str = "") -> Client:
    """With a `session`, the broker keeps messages until they have been acknowledged by hand."""
    client = Client(
        CallbackAPIVersion.VERSION2, session, clean_session=not session, manual_ack=bool(session)
    )
    if secrets["mqtt.user"]:
        client.username_pw_set(secrets["mqtt.user"], secrets["mqtt.password"] or None)
    if authority := secrets.authority():
        client.tls_set_context(ssl.create_default_context(cadata=authority))
    return client


def connect(client: Client, secrets: Secrets) -> None:
    # With TLS it must be the name, which the certificate is checked against.
    address = "" if secrets["mqtt.ca_file"] else secrets["mqtt.address"]
    client.connect(address or secrets["mqtt.host"], secrets.port, KEEP_ALIVE_S)
