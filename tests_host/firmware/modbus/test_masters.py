"""Real masters, over RTU and TCP, against the firmware on the virtual board."""

import json
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from benchmarks.common import wait_until
from support import station, wetwell
from support.live import live, mpremote
from wetwell_station.stationfile import write_station
from wetwell_tools.terminal import console
from wetwell_tools.views import status_view

HOST, UNIT = "127.0.0.1", 7
ASK_LEVEL = bytes.fromhex("0102 0000 0006 07 04 0000 0001")
SHOW_STATUS = """
import time, wetwell, wetwell.console.session
time.sleep_ms(200)
wetwell.status()
wetwell.console.session.answer("status", "[]")
"""


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def modbus(port):
    return {"modbus": {"unit": UNIT, "baud": 19200, "tcp_port": port, "remote_commands": True}}


@pytest.fixture(scope="module")
def running():
    changes = modbus(free_port()) | {"pumps.start_interval_s": 30}
    with live(
        "mp-single", "pump2.leak@1s", changes=changes, board="kincony_f16", speed=50
    ) as board:
        wait_until(lambda: board.plant.now_ms > 35_000)
        yield board


def connect(port):
    return socket.create_connection((HOST, port), timeout=20)


def is_served(connection):
    with suppress(ConnectionError):
        connection.sendall(ASK_LEVEL)
        return connection.recv(99)[:9] == bytes.fromhex("0102 0000 0005 07 04 02")
    return False


@pytest.mark.parametrize("way", ["rtu", "tcp"])
def test_pymodbus_reads_the_station_and_gives_a_command_once(running, way):
    def read(first, count=1):
        return master.read_input_registers(first, count=count, device_id=UNIT).registers

    def write(*values):
        return master.write_registers(90, list(values), device_id=UNIT).exception_code

    plant, board = running.plant, running.board
    if way == "rtu":
        master = ModbusSerialClient(board.rs485_port, timeout=20)
    else:
        master = ModbusTcpClient(HOST, port=board.tcp_port, timeout=20)
    with closing(master):
        plant.well.level_mm, until_ms = 1000, plant.now_ms + 11_000
        wait_until(lambda: plant.now_ms > until_ms and abs(read(0)[0] - 1000) < 10)
        assert read(0, 125)[1:6] == [1, 2, 1, 0, 1]
        assert master.read_holding_registers(224, device_id=UNIT).registers == [0b10]
        bits = master.read_discrete_inputs(224 * 16 - 1, count=3, device_id=UNIT).bits
        assert bits[:3] == [False, False, True]
        assert master.read_input_registers(699, count=2, device_id=UNIT).exception_code == 2
        assert master.write_coil(0, True, device_id=UNIT).exception_code == 1

        (token,), runs = read(90), len(plant.motors[0].record.runs)
        assert not write(token, 2, 5)
        assert write(token, 2, 5) == 3
        start, stop = wait_until(lambda: plant.motors[0].record.runs[runs:])[0]
        assert 4 <= stop - start <= 6
        assert read(104, 2) == [0, runs + 1]


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="needs mbpoll (apt-get install mbpoll)")
@pytest.mark.parametrize("way", ["rtu", "tcp"])
def test_mbpoll_reads_the_station_and_silences_it(running, way):
    def mbpoll(kind, first, *values):
        board = running.board
        target = [board.rs485_port] if way == "rtu" else ["-p", board.tcp_port, HOST]
        options = ["-1", "-0", "-o", 10, "-m", way, "-a", UNIT, "-t", kind, "-r", first]
        command = ["mbpoll", *map(str, [*options, *target, *values])]
        done = subprocess.run(command, capture_output=True, text=True, timeout=30)
        assert done.returncode == 0, done.stdout + done.stderr
        return [int(value) for value in re.findall(r"\]:\s+(\d+)", done.stdout)]

    until_ms = running.plant.now_ms + 11_000
    wait_until(lambda: running.plant.now_ms > until_ms)
    assert mbpoll(3, 0) == [pytest.approx(running.plant.well.level_mm, abs=10)]
    mbpoll(4, 90, *mbpoll(4, 90), 1, 0)
    assert mbpoll(3, 93) == [1]
    assert mbpoll(1, 320) + mbpoll(1, 321) == [1, 0]  # the beacon, and not the buzzer


def test_idle_surplus_and_foreign_connections_do_not_shut_a_master_out(running):
    port = running.board.tcp_port
    with ExitStack() as stack:
        master = stack.enter_context(connect(port))
        idlers = []
        for _ in range(8):
            assert is_served(master)
            idlers.append(stack.enter_context(connect(port)))
            idlers[-1].sendall(ASK_LEVEL[:9])
        assert idlers[0].recv(9) == b""
        browser = stack.enter_context(connect(port))
        browser.sendall(b"GET / HTTP/1.0\r\n\r\n")
        assert browser.recv(9) == b""
        idlers[-1].sendall(ASK_LEVEL[9:] + ASK_LEVEL[:6] + b"\x08" + ASK_LEVEL[7:])
        with idlers[-1].makefile("rb") as answers:
            assert answers.read(11)[7:9] == b"\x04\x02"
            assert answers.read(9)[6:] == bytes((8, 0x84, 11))
        assert is_served(master)


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's table of sockets")
def test_it_listens_on_the_loopback_only(running):
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    port = f":{running.board.tcp_port:04X}"
    listening = [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"]
    assert listening == ["0100007F" + port]


def test_it_listens_again_after_a_soft_reset_and_status_says_where(running, capsys):
    port = running.board.tcp_port
    with connect(port) as before:
        assert is_served(before)
        shown = mpremote(running.port, "exec", SHOW_STATUS)
        assert before.recv(9) == b""
    console().print(status_view(json.loads(shown.splitlines()[-1])["result"]))
    for text in (shown, capsys.readouterr().out):
        assert f"Modbus unit 7 on TCP: 127.0.0.1, port {port}" in text
        assert "on RS-485: 19200 baud" in text
    with connect(port) as after:
        assert is_served(after)


def test_the_board_command_gives_both_and_avoids_a_port_in_use(running, tmp_path):
    taken = running.board.tcp_port
    write_station(station("mp-single", modbus(taken)), tmp_path / "s.toml")
    arguments = ["board", tmp_path / "s.toml", "--board", "kincony_f16", "--json"]
    printed = json.loads(wetwell(*arguments, "--duration", "1s", "--speed", 20, input="").stdout)
    assert (printed["modbus"]["unit"], printed["modbus"]["tcp_host"]) == (UNIT, HOST)
    assert printed["modbus"]["tcp_port"] not in (taken, None)
    assert printed["modbus"]["rs485_port"] not in (printed["port"], None)
