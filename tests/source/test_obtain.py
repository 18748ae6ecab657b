"""Finding and downloading the source file, against a server on loopback."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from affinet.config.resolve import resolve
from affinet.core.errors import AffinetError
from affinet.data.clean.load import load_network
from affinet.data.source.locate import located, source_attempt
from affinet.data.source.obtain import obtain

CONTENT = b"the real file " * 100
NAME = "studentnets.magact96-98.rda"
RECORD, KEPT = Path("work/source.json"), Path("work/source")


@pytest.fixture
def server():
    finished, requests = threading.Event(), []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_response(404 if self.path == "/absent" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write({"/good": CONTENT, "/wrong": CONTENT[::-1]}.get(self.path, CONTENT[:100]))
            if self.path == "/stalled":
                finished.wait(10)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests = requests
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        finished.set()
        running.shutdown()


@pytest.fixture
def config(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in ("AFFINET_OFFLINE", "AFFINET_DATA_DIR"):
        monkeypatch.delenv(name, raising=False)

    def make(route, **source):
        address = {"url": f"http://127.0.0.1:{server.server_port}/{route}", "timeout_seconds": 0.5}
        return resolve({"data": {"source": address | {"sha256": hashlib.sha256(CONTENT).hexdigest()} | source}})

    return make


def run_job(config):
    attempt = source_attempt(config["data"], RECORD)
    record = obtain(config, KEPT) | {"attempt": attempt}
    RECORD.write_text(json.dumps(record))
    return record


def test_a_good_download_is_kept_and_reruns_nothing(config, server):
    record = run_job(config("good"))
    assert not record["simulated"]
    assert Path("data", NAME).read_bytes() == (KEPT / NAME).read_bytes() == CONTENT
    assert source_attempt(config("good")["data"], RECORD) == record["attempt"]
    run_job(config("good"))
    assert server.requests == ["/good"]


@pytest.mark.parametrize(("route", "cause"), [("truncated", "broke off"), ("absent", "404"), ("stalled", "timed out")])
def test_a_failed_download_gives_the_stand_in_or_an_error(config, route, cause, caplog):
    with pytest.raises(AffinetError, match=cause):
        obtain(config(route, if_absent="error"), KEPT)
    assert run_job(config(route))["simulated"]
    assert all(words in caplog.text for words in ("SIMULATED", cause, "AFFINET_DATA_DIR"))
    assert not Path("data", NAME).exists()


def test_wrong_bytes_are_an_error_from_anywhere(config, monkeypatch, tmp_path):
    with pytest.raises(AffinetError, match="checksum"):
        obtain(config("wrong"), KEPT)
    assert not Path("data", NAME).exists()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / NAME).write_bytes(b"other")
    monkeypatch.setenv("AFFINET_DATA_DIR", str(tmp_path / "elsewhere"))
    with pytest.raises(AffinetError, match=r"elsewhere.*checksum"):
        obtain(config("good"), KEPT)


def test_the_real_file_replaces_the_stand_in_and_never_the_reverse(config, server, monkeypatch, tmp_path):
    monkeypatch.setenv("AFFINET_OFFLINE", "1")
    study = config("good")
    assert run_job(study)["simulated"]
    network = load_network(located(study["data"], RECORD))
    assert network.ties.shape == (905, 37)
    assert network.ties.mean() == pytest.approx(0.05, abs=0.01)
    assert source_attempt(study["data"], RECORD) == 0
    assert source_attempt(config("good", if_absent="error")["data"], RECORD) == 1

    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / NAME).write_bytes(CONTENT)
    monkeypatch.setenv("AFFINET_DATA_DIR", str(tmp_path / "elsewhere"))
    assert run_job(study) | {"digest": 0} == {
        "simulated": False,
        "message": "",
        "file": NAME,
        "digest": 0,
        "attempt": 1,
    }
    monkeypatch.delenv("AFFINET_DATA_DIR")
    assert source_attempt(study["data"], RECORD) == 1
    assert not run_job(study)["simulated"]
    assert server.requests == []
