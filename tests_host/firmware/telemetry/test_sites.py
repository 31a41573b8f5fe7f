"""Sites and brokers that are less kind than a desk: no Wi-Fi, a dead name server, a refusal."""

import socket
import threading
from contextlib import suppress

from benchmarks.common import wait_until
from support.broker import needs_mosquitto, reporting
from support.libraries import cached_libraries
from support.live import live
from wetwell_tools.commission.link import connected
from wetwell_tools.local_broker import HOST, local_secrets
from wetwell_tools.secrets_file import board_config

pytestmark = needs_mosquitto

# In place of main.py. Only the second name server knows the broker, and only until it is asked.
ONE_ANSWER = """
from wetwell.device.app import station
from wetwell.telemetry import lookup
from wetwell.telemetry.waiting import Down
asked = []
def address_of(host, server):
    yield
    asked.append(server)
    if asked.count("127.0.0.2") != 1 or server != "127.0.0.2":
        raise Down("the name server does not answer")
    return "127.0.0.1"
lookup.address_of = address_of
station.telemetry.serve()
"""


def test_ethernet_and_a_second_name_server_and_a_rename(broker, listener):
    given = {"wifi.ssid": "", "mqtt.host": "broker.test", "network.name_server": "127.0.0.2"}
    files = {"main.py": ONE_ANSWER.encode()}
    with reporting(broker.port, given=given, files=files, board="kincony_f16") as board:
        assert listener.newest("status")["station"] == "MP-1"
        with connected(board.port) as link:
            link.ask("set", "name", "MP-2")
        wait_until(lambda: listener.newest("link")["station"] == "MP-2")
        wait_until(lambda: "wetwell/v1/MP-2/status" in listener.topics)
    assert {"format": 1, "station": "MP-1", "online": False, "renamed": "MP-2"} in listener.heard[
        "link"
    ]


def test_a_board_with_no_ethernet_says_so():
    config = board_config(local_secrets(1883, {"wifi.ssid": ""}), 0)
    with (
        live(board="esp32_s3", libraries=cached_libraries()) as board,
        connected(board.port) as link,
    ):
        printed = link.run(f"import wetwell; wetwell.uplink({config!r})")
    assert "this board has no Ethernet. Add wifi.ssid" in printed


def refuse_subscriptions(server):
    """Mosquitto grants what its ACL will starve, so this stands in for brokers that say no."""
    with suppress(OSError), server.accept()[0] as board, board.makefile("rb") as stream:
        while kind := stream.read(1):
            size = shift = 0
            while (byte := stream.read(1)[0]) > 127:
                size, shift = size | (byte & 127) << shift, shift + 7
            body = stream.read(size | byte << shift)
            after_topic = 2 + int.from_bytes(body[:2], "big")
            answers = {
                1: b"\x20\x02\0\0",
                3: b"\x40\x02" + body[after_topic : after_topic + 2],
                8: b"\x90\x03" + body[:2] + b"\x80",
            }
            board.sendall(answers.get(kind[0] >> 4, b"\xd0\0"))


def test_a_refused_subscription_shows_and_stops_no_alarm():
    with socket.create_server((HOST, 0)) as server:
        threading.Thread(target=refuse_subscriptions, args=(server,), daemon=True).start()
        port, given = server.getsockname()[1], {"telemetry.remote_commands": True}
        with reporting(port, given=given) as board, connected(board.port) as link:
            wait_until(lambda: link.ask("status")["telemetry"].startswith("connected"))
            assert link.ask("status")["telemetry"].endswith("refuses to pass it commands")


def test_a_metered_link_sends_every_event_and_no_status_for_a_run(broker, listener):
    given, quick = {"telemetry.metered": True}, {"pumps.start_interval_s": 30}
    with reporting(broker.port, given=given, changes=quick, flow=0.25, speed=100) as board:
        wait_until(lambda: listener.named("start"))
        until_ms = board.plant.now_ms + 10_000
        wait_until(lambda: board.plant.now_ms > until_ms)
    assert [status["status_s"] for status in listener.heard["status"]] == [600]
