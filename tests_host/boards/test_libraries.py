"""Fetching a made-up library, from an index of the test's own."""

import io
import os
import socket
import tarfile
import threading
from base64 import b64encode
from functools import partial
from hashlib import sha256
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from wetwell_boards import libraries
from wetwell_boards.libraries import LibrariesUnavailable, cache_folder, load_libraries
from wetwell_station.errors import InputError

SOURCE = b"DEPTH_MM = 1200\n"
FILES = {"gauge/simple.py": SOURCE}
ARCHIVE = "micropython-gauge.simple-1.0.tar.gz"


@pytest.fixture(autouse=True)
def no_outside_index(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_INDEX_URL", (tmp_path / "nothing").as_uri())
    monkeypatch.setenv("WETWELL_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "index" / "micropython-gauge-simple" / ARCHIVE
    path.parent.mkdir(parents=True)
    path.with_name("index.html").write_text(f'<!doctype html><a href="{ARCHIVE}">{ARCHIVE}</a>')
    with tarfile.open(path, "w:gz") as tar:
        for name, content in {**FILES, "gauge/unwanted.py": b""}.items():
            member = tarfile.TarInfo(f"micropython-gauge.simple-1.0/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return path


@pytest.fixture
def lock(tmp_path, archive):
    path = tmp_path / "libraries.lock"
    path.write_text(f"""
        format = 1
        [[library]]
        name = "micropython-gauge.simple"
        version = "1.0"
        archive = "{ARCHIVE}"
        sha256 = "{sha256(archive.read_bytes()).hexdigest()}"
        files = {{ "gauge/simple.py" = "{sha256(SOURCE).hexdigest()}" }}
    """)
    return path


class PrivateIndex(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.headers["Authorization"] == "Basic " + b64encode(b"fitter:sesame").decode():
            super().do_GET()
        else:
            self.send_error(401)


@pytest.fixture
def address(archive):
    handler = partial(PrivateIndex, directory=archive.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_it_is_fetched_once_and_again_only_if_the_cache_is_damaged(monkeypatch, lock, address):
    monkeypatch.setenv("PIP_INDEX_URL", f"http://fitter:sesame@{address}/")
    assert load_libraries(lock) == FILES
    with monkeypatch.context() as offline:
        offline.setenv("PIP_NO_INDEX", "1")
        assert load_libraries(lock) == FILES
    (kept,) = cache_folder().iterdir()
    kept.write_bytes(b"damaged")
    assert load_libraries(lock) == FILES
    assert kept.read_bytes() == SOURCE


def test_an_extra_index_may_be_a_folder(monkeypatch, lock, archive):
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", archive.parents[1].as_uri())
    assert load_libraries(lock) == FILES


def test_a_refused_password_is_not_printed(monkeypatch, capfd, lock, address):
    monkeypatch.setenv("PIP_INDEX_URL", f"http://fitter:barley@{address}/")
    with pytest.raises(LibrariesUnavailable, match="wants credentials") as caught:
        load_libraries(lock)
    assert "barley" not in str(caught.value) + "".join(capfd.readouterr())


def test_an_index_that_never_answers_is_given_up_with_a_cure(monkeypatch, lock):
    monkeypatch.setattr(libraries, "SILENCE_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{silent.getsockname()[1]}/")
        with pytest.raises(LibrariesUnavailable, match=f"PIP_FIND_LINKS .* {ARCHIVE}"):
            load_libraries(lock)


@pytest.mark.parametrize("changed", ["archive", "file"])
def test_a_hash_mismatch_is_a_hard_error(monkeypatch, lock, archive, changed):
    monkeypatch.setenv("PIP_FIND_LINKS", str(archive.parent))
    pin = sha256(archive.read_bytes() if changed == "archive" else SOURCE).hexdigest()
    lock.write_text(lock.read_text().replace(pin, "0" * 64))
    with pytest.raises(InputError, match="does not match its hash") as caught:
        load_libraries(lock)
    assert not isinstance(caught.value, LibrariesUnavailable)
    assert not cache_folder().exists()


def test_a_lock_of_another_format_is_refused(lock):
    lock.write_text("format = 2")
    with pytest.raises(InputError, match="reads format 1"):
        load_libraries(lock)
