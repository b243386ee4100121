"""Example data. Downloads are from a server on the loopback address."""

import gzip
import hashlib
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pooch
import pytest
from polars.testing import assert_frame_equal

from pcsepy import PcseError
from pcsepy.data import datasets
from pcsepy.data.datasets import NAMES, load
from tests.shared import SHARED, needs_shared, shared_data

STAND_IN = gzip.compress(b'"year" "country"\n"1" 1970 "AUL"\n"2" 1971 "AUL"\n')
ROWS = [(1970, "AUL"), (1971, "AUL")]


def point_at(monkeypatch, port):
    address = f"http://127.0.0.1:{port}/{{package}}/{{commit}}/data/{{file}}"
    monkeypatch.setattr(datasets, "_ADDRESS", address)


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """An empty cache, and an address of our own at which nothing answers."""
    monkeypatch.delenv("PCSEPY_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache" / name)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(monkeypatch, closed.getsockname()[1])
        yield


@pytest.fixture
def stand_in(monkeypatch):
    """Make a small file of our own count as agl."""
    source = datasets._Source("pcse", "agl.tab.gz", hashlib.sha256(STAND_IN).hexdigest())
    monkeypatch.setitem(datasets._SOURCES, "agl", source)


@pytest.fixture
def server(monkeypatch, offline):
    state = SimpleNamespace(body=STAND_IN, status=200, requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(state.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        thread = threading.Thread(target=http.serve_forever, args=(0.01,))
        thread.start()
        point_at(monkeypatch, http.server_port)
        yield state
        http.shutdown()
        thread.join()


def test_bundled_sets():
    assert load("grunfeld").row(0) == (1, 1935, 317.6, 3078.5, 2.8, 1)
    assert (load("grunfeld").height, load("invest2").height) == (200, 100)


def test_an_unknown_name():
    with pytest.raises(PcseError, match=r"Did you mean 'Produc'.*grunfeld"):
        load("produc")


def test_every_set_is_credited():
    assert [name for name in NAMES if name not in load.__doc__] == []


def test_a_set_is_downloaded_once(server, stand_in):
    assert load("agl").rows() == load("agl").rows() == ROWS
    assert server.requests == ["/pcse/0845ffdba52b19b363f01f2fa76eab60b9982fdd/data/agl.tab.gz"]


def test_a_damaged_cache_is_fetched_again(server, stand_in, tmp_path):
    load("agl")
    (tmp_path / "cache" / "pcsepy" / "agl.tab.gz").write_text("year\n1\n")
    assert (load("agl").rows(), len(server.requests)) == (ROWS, 2)


def test_a_wrong_download_is_refused_and_not_kept(server, tmp_path):
    with pytest.raises(PcseError, match="hash is wrong"):
        load("agl")
    assert list((tmp_path / "cache" / "pcsepy").iterdir()) == []


def test_a_file_that_has_gone(server):
    server.status = 404
    with pytest.raises(PcseError, match=r"HTTPError.*PCSEPY_DATA"):
        load("agl")


def test_offline_the_error_says_where_to_get_the_file():
    with pytest.raises(PcseError, match=r"Get http://\S+/plm/\w+/data/Produc.rda, .*PCSEPY_DATA"):
        load("Produc")


def test_without_pooch_the_error_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(PcseError, match="pip install pooch"):
        load("agl")


def test_a_local_folder_is_used_and_checked(monkeypatch, saved, stand_in):
    monkeypatch.setenv("PCSEPY_DATA", str(saved(STAND_IN, "agl.tab.gz").parent))
    assert load("agl").rows() == ROWS
    saved(gzip.compress(b"year\n1\n"), "agl.tab.gz")
    with pytest.raises(PcseError, match="hash differs"):
        load("agl")


def test_a_local_folder_without_the_file_is_passed_over(monkeypatch, tmp_path, server, stand_in):
    monkeypatch.setenv("PCSEPY_DATA", str(tmp_path))
    assert load("agl").rows() == ROWS


@needs_shared
@pytest.mark.parametrize("folder", ["data", "data/original"])
@pytest.mark.parametrize("name", NAMES)
def test_each_set_is_what_r_exports(monkeypatch, folder, name):
    monkeypatch.setenv("PCSEPY_DATA", str(SHARED / folder))
    assert_frame_equal(load(name), shared_data(name), check_dtypes=False, rel_tol=1e-14, abs_tol=0)
