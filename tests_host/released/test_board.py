"""The flash and the backup file of a board that the release commissioned."""

import json
import socket
import tarfile
from binascii import crc32

import pytest

from benchmarks.common import wait_until
from released import (
    FORMATS,
    NAME,
    PINNED,
    TOPIC,
    answer,
    board,
    console,
    image_of,
    like,
    overhearing,
    payloads,
    read_json,
    released_messages,
    settle,
    surface,
    wetwell,
)
from support.broker import needs_mosquitto
from support.libraries import cached_libraries
from wetwell_tools.local_broker import HOST, LocalBroker

STATION = FORMATS / "station.toml"
ANSWERS, BACKUP = read_json(FORMATS / "answers.json"), read_json(FORMATS / "backup.json")
LOG = BACKUP["log"]
ON_SITE = {"levels.start_mm": 1400, "pumps.max_run_min": 45}
CALIBRATED = {"level_sensor.zero_mm": -7, "level_sensor.range_mm": 4124}
PUMPS = [(8, 1738, "auto"), (7, 1519, "off")]
ALARMS = ["no_pump_available", "pump1_thermal", "pump2_leak", "pump2_overload"]
SENT = 36  # the newest event that the stored progress counts as sent
TODAY = [(3, 651), (3, 470)]


def released_files(broker_port):
    """As the release left them, except that the broker is at a port of the test's own."""
    with tarfile.open(FORMATS / "flash.tar.xz") as archive:
        files = {entry.name: archive.extractfile(entry).read() for entry in archive}
    record = json.loads(files["data/telemetry"].splitlines()[0])
    record["content"]["port"] = broker_port
    line = json.dumps(record).encode()
    files["data/telemetry"] = files["data/telemetry.bak"] = b"%s\n%08x\n" % (line, crc32(line))
    return files


@pytest.fixture
def dead_port():
    with socket.socket() as held:
        held.bind((HOST, 0))
        yield held.getsockname()[1]


def check_station(port):
    """Settings, calibration, counters, latches and the Off. Returns the status."""
    status = answer("status", "--port", port)
    assert (status["station"], sorted(status["alarms"])) == (NAME, ALARMS)
    assert [(pump["starts"], pump["run_s"], pump["mode"]) for pump in status["pumps"]] == PUMPS
    settings = answer("get", "--port", port)["settings"]
    assert (ON_SITE | CALIBRATED).items() <= settings.items()
    assert ANSWERS["get"]["settings"].items() <= settings.items()
    return status


def log_of(port):
    return answer("log", "--all", "--port", port)["entries"]


def test_a_board_that_runs_the_release_answers_and_takes_an_update(tmp_path, dead_port):
    (tmp_path / "flash").write_bytes(image_of(released_files(dead_port)))
    with board(STATION, "--flash", tmp_path / "flash") as served:
        port = served["port"]
        assert check_station(port)["build"] == ANSWERS["status"]["build"]
        assert like(LOG, log_of(port)[: len(LOG)]) == LOG
        assert "Pump 1 thermal" in wetwell("status", "--port", port)
        assert "levels.start_mm=1400" in wetwell("log", "--all", "--port", port)

        refusal = wetwell("deploy", STATION, "--port", port, status=2)
        assert "write `start_mm = 1400` under [levels]" in refusal
        assert "write `max_run_min = 45` under [pumps]" in refusal
        text = STATION.read_text("utf-8").replace("start_mm = 1450", "start_mm = 1400")
        (tmp_path / "station.toml").write_text(f"{text}max_run_min = 45\n", "utf-8")
        wetwell("deploy", tmp_path / "station.toml", "--port", port)

        settle(port)
        check_station(port)
        version = json.loads(console(port, "print(open('/version.json').read())"))
        assert version["slot"] == "b"
        log = log_of(port)
    assert like(LOG, log[: len(LOG)]) == LOG
    assert [entry["number"] for entry in log] == list(range(1, len(log) + 1))
    since = [entry["name"] for entry in log[len(LOG) :]]
    assert since.count("boot") == 2
    assert not {"rollback", "crash", "state_damaged"} & set(since)


@needs_mosquitto
def test_todays_firmware_opens_the_records_and_reports_on_the_released_topics(tmp_path):
    cached_libraries()
    wetwell("build", STATION, "--board", "pico_w", "--out", tmp_path / "build")
    device = tmp_path / "build" / "device"
    files = {
        path.relative_to(device).as_posix(): path.read_bytes()
        for path in device.rglob("*")
        if path.is_file()
    }
    released = released_messages()
    with LocalBroker(tmp_path) as broker, overhearing(broker.port) as client:
        for name, content in released_files(broker.port).items():
            if name.startswith(("data/", "a/settings")):
                files[name] = content
        (tmp_path / "flash").write_bytes(image_of(files))
        with board(STATION, "--flash", tmp_path / "flash") as served:
            check_station(served["port"])
            assert like(LOG, log_of(served["port"])[: len(LOG)]) == LOG
            wait_until(lambda: len(payloads(client.heard, "event")) > len(LOG) - SENT)
            silence = payloads(released, "command")[0]
            silence["token"] = payloads(client.heard, "status")[-1]["token"]
            client.publish(f"{TOPIC}/command", json.dumps(silence), 1)
            wait_until(lambda: payloads(client.heard, "reply"))
        wait_until(lambda: len(payloads(client.heard, "link")) == 2)

    def topics(messages):
        return {(each["topic"], each["retain"]) for each in messages}

    assert topics(released) <= topics(client.heard)
    unsent = [event for event in payloads(released, "event") if event["number"] > SENT]
    assert like(unsent, payloads(client.heard, "event")[: len(unsent)]) == unsent
    for kind, count in (("link", 2), ("reply", 1)):
        expected = payloads(released, kind)[:count]
        assert like(expected, payloads(client.heard, kind)) == expected
    status = payloads(client.heard, "status")[0]
    assert (
        surface.lost(surface.shape(payloads(released, "status")[-1]), surface.shape(status)) == []
    )
    assert [(pump["starts"], pump["run_s"]) for pump in status["today"]["pumps"]] == TODAY


def test_the_backup_restores_onto_a_new_board():
    with board(STATION) as served:
        wetwell("restore", FORMATS / "backup.json", "--port", served["port"])
        wait_until(lambda: len(answer("status", "--port", served["port"])["alarms"]) >= len(ALARMS))
        check_station(served["port"])


def test_each_latch_in_a_backup_keeps_its_meaning(tmp_path):
    released = read_json(PINNED / "behaviour.json")["latches"]
    assert surface.alarms_of_every_latch(tmp_path) == released
