"""The database that the release's monitor wrote, and the messages that its firmware sent."""

import csv
import lzma
import signal
from http.client import HTTPConnection
from urllib.parse import quote

import pytest

from benchmarks.common import wait_until
from benchmarks.monitor_process import MonitorProcess, secrets_file
from released import DAY, FORMATS, NAME, like, overhearing, payloads, released_messages, wetwell
from support.broker import needs_mosquitto
from wetwell_tools.local_broker import HOST, LocalBroker


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def unpack_database(folder):
    (folder / "wetwell.db").write_bytes(lzma.decompress((FORMATS / "monitor.db.xz").read_bytes()))


def check_report(folder):
    month = ("--month", DAY[:7], "--timezone", "Asia/Tokyo")
    wetwell("report", "--database", folder / "wetwell.db", *month, "--out", folder)
    released, rows = rows_of(FORMATS / "monthly.csv"), rows_of(folder / f"monthly-{DAY[:7]}.csv")
    assert like(released, rows) == released
    (day,) = (row for row in rows if row["Date"] == DAY)
    columns = ("Station", "Inflow, m³", "Highest level, mm", "Pump 1 starts", "Pump 2 hours")
    assert [day[column] for column in columns] == [NAME, "8.553", "1405", "4", "0.242"]


def test_the_database_gives_the_report_that_it_gave_and_can_be_written_to(tmp_path):
    unpack_database(tmp_path)
    check_report(tmp_path)
    database = ("--database", tmp_path / "wetwell.db")
    assert "pump 2 was serviced at 0.4 h" in wetwell("serviced", NAME, 2, *database)
    assert "is retired" in wetwell("retire", NAME, *database)


@needs_mosquitto
@pytest.mark.parametrize("database", ["new", "released"])
def test_the_monitor_takes_every_message_once(tmp_path, database):
    def send(batch, then_online):
        for each in batch:
            client.publish(each["topic"], each["payload"], 1, each["retain"])
        wait_until(lambda: monitor.stored("SELECT online FROM stations") == [then_online])

    def page(path):
        connection = HTTPConnection(HOST, monitor.page_port)
        connection.request("GET", path)
        return connection.getresponse().read().decode()

    if database == "released":
        unpack_database(tmp_path)
    messages = released_messages()
    sent = [event["number"] for event in payloads(messages, "event")]
    with (
        LocalBroker(tmp_path) as broker,
        overhearing(broker.port) as client,
        MonitorProcess(tmp_path, secrets_file(tmp_path, broker.port), signal.SIGTERM) as monitor,
    ):
        send(messages[:-1], then_online=1)
        send(messages[-1:], then_online=0)  # the board's last will
        wait_until(lambda: sent[-1] in monitor.stored("SELECT number FROM events"))
        numbers = sorted(monitor.stored("SELECT number FROM events"))
        shown = page(f"/station?name={quote(NAME)}")
    assert numbers == sent
    assert all(alarm in shown for alarm in ("Pump 1 thermal", "Pump 2 overload", "Pump 2 leak"))
    assert "Ignored" not in (tmp_path / "monitor.log").read_text()
    check_report(tmp_path)
