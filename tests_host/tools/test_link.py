"""Finding a board's prompt, and sharing its port."""

import os
import select
import threading
import tty
from contextlib import contextmanager

import pytest

from support import wetwell
from support.live import live
from wetwell_tools.commission import link
from wetwell_tools.commission.link import LinkLost, connected


@contextmanager
def device(reply):
    """A serial device that answers each byte as `reply` says."""
    near, far = os.openpty()
    tty.setraw(far)
    done = threading.Event()

    def serve():
        while not done.is_set():
            if select.select([near], [], [], 0.02)[0]:
                os.write(near, reply(os.read(near, 1)))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        done.set()
        thread.join()
        os.close(near)
        os.close(far)


def slow_board(knocks):
    """Silent until it has had so many Ctrl-As, and then answers them all."""
    banner, line, heard = b"raw REPL; CTRL-B to exit\r\n>", bytearray(), []

    def reply(key):
        if key == b"\x01":
            heard.append(key)
            line.clear()
            return banner * (knocks if len(heard) == knocks else len(heard) > knocks)
        if key == b"\x04":
            number = bytes(line[len("print(") : -1])
            line.clear()
            return b"OK" + number + b"\r\n\x04\x04>"
        line.extend(key)
        return b""

    return reply


@pytest.fixture
def brisk(monkeypatch):
    monkeypatch.setattr(link, "KNOCK_S", 0.1)
    monkeypatch.setattr(link, "CHATTER_S", 0.1)


def test_a_long_boot_that_answers_every_queued_knock(brisk):
    with device(slow_board(5)) as port, connected(port) as board:
        assert board.run_briefly("print(7)") == "7\r\n"


def test_a_usb_port_that_appears_only_after_the_boot(brisk, monkeypatch):
    with device(slow_board(1)) as port:
        looks = iter([[], [], [port]])
        monkeypatch.setattr(link, "_usb_ports", lambda: next(looks))
        with connected("auto") as board:
            assert board.port == port


def test_another_kind_of_device_is_refused_without_waiting_for_a_boot(brisk):
    with device(lambda key: b"$GPGGA,\r\n") as port, pytest.raises(LinkLost, match="else is talk"):
        link.Link(port)


def test_a_watcher_lends_its_port_and_a_borrower_outlives_it():
    with live() as board:
        with connected(board.port, lend=True) as watcher:
            assert "held_off" in wetwell("off", 1, "--port", board.port, "--json").stdout
            assert watcher.ask("status")["pumps"][0]["mode"] == "off"
            borrower = link.Link(board.port)
            assert borrower.value("1+1") == 2
        assert borrower.value("2+2") == 4
        borrower.close()
