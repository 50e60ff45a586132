"""Remote files, from servers that the tests start on the loopback address."""

import email.utils
import functools
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np
import pytest
from loopback import free_port, serving
from support import AXIS, COUNTS, PROJECT, contents, counted, save_config, succeeds, write_tree

from hepulim import HepulimError
from hepulim._base import network

pytest.importorskip("aiohttp")

X = np.random.default_rng(6).uniform(0, 10, 20_000)
OBSERVED = int(np.sum((X >= 4) & (X < 6)))


@pytest.fixture
def server():
    with serving(Path(write_tree("t.root", {"x": X}, basket=2000)).read_bytes()) as running:
        yield running


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between tries, which are noted and not made."""
    noted = []

    async def note(seconds):
        noted.append(seconds)

    monkeypatch.setattr(network, "sleep", note)
    monkeypatch.setattr("hepulim._events.running.tasks._PAUSE_SECONDS", 0)
    return noted


@pytest.mark.parametrize("drops", [0, 1])
def test_a_dropped_connection_is_retried(server, drops):
    server.drops = drops
    assert (counted(server.url).observed, server.drops) == (OBSERVED, 0)


def test_a_server_that_keeps_dropping_is_refused(server):
    server.drops = 100
    with pytest.raises(HepulimError, match=r"t\.root: cannot read.*connection broke"):
        counted(server.url)


@pytest.mark.parametrize("status", [429, 503])
def test_a_busy_server_is_given_time(server, status, waits):
    server.answers = [(status, {})] * 3 + [(status, {"Retry-After": 17})]
    assert (counted(server.url).observed, waits) == (OBSERVED, [1, 2, 4, 17])


def test_retry_after_may_be_a_date(server, waits):
    date = functools.partial(email.utils.formatdate, usegmt=True)
    server.answers = [(429, {"Date": date(1e9), "Retry-After": date(1e9 + 40)})]
    assert (counted(server.url).observed, waits) == (OBSERVED, [40])


@pytest.mark.parametrize(
    ("answer", "requests", "words"),
    [
        ((503, {}), 6, "503 Service Unavailable.*later"),
        ((429, {"Retry-After": 3600}), 1, "429.*3,600 s"),
        ((401, {}), 1, "401 Unauthorized.*token"),
        ((403, {}), 1, "403 Forbidden.*token"),
        ((404, {}), 1, "no such file"),
    ],
)
def test_when_to_give_up(server, answer, requests, words):
    server.answers = [answer] * 100
    with pytest.raises(HepulimError, match=words):
        counted(server.url)
    assert server.requests == requests


def test_a_server_without_ranges_is_named_as_such(server):
    server.knows_ranges = False
    with pytest.raises(HepulimError, match="does not support range requests"):
        counted(server.url)
    assert server.requests == 1


def test_a_stalled_server_is_refused_without_trying_all_its_files(server, monkeypatch):
    monkeypatch.setattr(network, "SILENCE_SECONDS", 0.5)
    server.stalls = True
    with pytest.raises(HepulimError, match=r"silent for 0\.5 s") as refused:
        counted([f"{server.url}.{number}" for number in range(50)])
    assert str(refused.value).count("silent") == 1


def test_checksums_are_verified_for_remote_rntuples():
    content = (PROJECT / "tests/stored/odd_files/represented.root").read_bytes()
    value = np.float32(23).tobytes() + np.float32(24).tobytes()
    with serving(content) as server:
        assert counted(server.url).observed == 2
        server.content = content.replace(value, bytes(8))
        with pytest.raises(HepulimError, match="checksum"):
            counted(server.url)


def redirected(status):
    return [(302, {"Location": "/b.root?signature=SECRET%2B%2F"}), (status, {})]


FAULTS = {
    "403": {"answers": [(403, {})]},
    "404": {"answers": [(404, {})] * 9},
    "503": {"answers": [(503, {})] * 99},
    "403 after a redirect": {"answers": redirected(403)},
    "endless redirects": {"answers": redirected(403)[:1] * 99},
    "a bad redirect": {"answers": [(302, {"Location": "other:SECRET"})] * 9},
    "drops": {"drops": 99},
    "not a ROOT file": {"content": b"<html>" * 100},
    "a short file": {"content": b"root"},
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
@pytest.mark.parametrize(
    "spelling",
    [
        "http://user:SECRET%40a@{}/t.root",
        "http://{}/t.root?token=SECRET a/b+c%2Fd",
        "http://{}/t.root",
        "http://user:SECRET@{}/*.root",
    ],
)
def test_no_fault_shows_a_secret(server, fault, spelling):
    vars(server).update({k: v[:] if k == "answers" else v for k, v in fault.items()})
    with pytest.raises(HepulimError, match=r"127\.0\.0\.1") as refused:
        counted(spelling.format(f"127.0.0.1:{server.server_port}"))
    shown = "".join(traceback.format_exception(refused.value, limit=0))
    assert "secret" not in shown.lower()


@pytest.mark.parametrize(
    "url",
    [
        "http://user:SECRET@127.0.0.1:{}/t.root",
        "http://user:SECRET/SECRET@127.0.0.1:{}/t.root",
        "http://user:SECRET/SECRET@127.0.0.1:{}/*.root",
        "http://user:SECRET?SECRET@127.0.0.1:{}/t.root",
        "http://127.0.0.1:{}?token=SECRET@SECRET",
        "http:/user:SECRET@127.0.0.1:{}/t.root?token=SECRET",
        "cache::http://user:SECRET@127.0.0.1:{}/t.root",
        "htp://user:SECRET@127.0.0.1:{}/t.root",
    ],
)
def test_a_wrong_address_shows_no_secret(url):
    with pytest.raises(HepulimError) as refused:
        counted(url.format(free_port()))
    assert "secret" not in str(refused.value).lower()


def test_no_output_of_a_good_run_holds_a_secret(server):
    url = server.url.replace("//", "//user:SECRET@") + "?token=SECRET"
    config = {"data": {"files": [url, url]}, "regions": [AXIS], "output": {"formats": "latex"}}
    outputs = [succeeds(name, save_config(config)).output for name in ("run", "check")]
    assert "SECRET" not in str([*outputs, succeeds("inspect", url).output, contents("results")])


@pytest.mark.parametrize("files", [1, 3])
def test_one_ctrl_c_stops_a_stalled_run_and_keeps_earlier_results(server, files):
    succeeds("run", save_config(COUNTS | {"output": {"formats": "latex"}}))
    before = contents("results")
    server.stalls = True
    config = {"data": {"files": [f"{server.url}.{n}" for n in range(files)]}, "regions": [AXIS]}
    allow_interrupts = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [sys.executable, "-m", "hepulim", "run", "-j", "2", save_config(config)],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=allow_interrupts,  # noqa: PLW1509 (a background job ignores Ctrl-C)
    ) as process:
        try:
            assert server.stalled.wait(60)
            process.send_signal(signal.SIGINT)
            (line,) = process.communicate(timeout=20)[1].splitlines()
        finally:
            process.kill()
    assert line.startswith("Interrupted.")
    assert (process.returncode, contents("results")) == (130, before)


@pytest.mark.skipif(not shutil.which("xrootd"), reason="no XRootD server is installed")
def test_xrootd():
    pytest.importorskip("fsspec_xrootd")

    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        write_tree(Path(folder, "t.root"), {"x": X}, basket=2000)
        port, user = (
            free_port(),
            "nobody" if os.geteuid() == 0 else None,
        )  # it refuses to run as root
        arguments = ["xrootd", "-p", str(port), "-a", folder, folder]
        with subprocess.Popen(
            arguments, user=user, cwd=folder, stderr=subprocess.DEVNULL
        ) as process:
            try:
                for _ in range(100):
                    with socket.socket() as probe:
                        if probe.connect_ex(("127.0.0.1", port)) == 0:
                            break
                    time.sleep(0.1)
                config = {
                    "data": {"files": f"root://127.0.0.1:{port}/{folder}/*.root"},
                    "regions": [AXIS],
                    "output": {"formats": "csv"},
                }
                subprocess.run(
                    [sys.executable, "-m", "hepulim", "run", save_config(config)],
                    check=True,
                    timeout=60,
                )
            finally:
                process.kill()
    assert f"config,{OBSERVED}," in Path("results/limits.csv").read_text()
