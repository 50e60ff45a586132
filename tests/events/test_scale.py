"""Threads, processes, a Dask cluster and remote files, all on this machine's loopback."""

import contextlib
import functools
import http.server
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support import AXIS, COUNTS, contents, counted, refusal, save_config, succeeds, write_tree

import hepulim
from hepulim import HepulimError
from hepulim._config.loading import load
from hepulim._events.sources import trees
from hepulim._pipeline.findings import find
from hepulim._report.as_json import findings_data


def analysis(folder, files=3, entries=3000):
    rng = np.random.default_rng(5)
    for number in range(files):
        branches = {name: rng.uniform(0, 10, entries) for name in ("x", "chi2", "w")}
        branches["id"] = (number * entries + np.arange(entries) + 1) // 3
        write_tree(folder / f"{number:02}.root", branches, basket=250)
    data = {"files": str(folder / "*.root")}
    return {
        "data": data,
        "regions": [AXIS],
        "channels": {
            "chosen": {"event_id": "id", "candidates": {"lowest": "chi2"}},
            "weighted": {
                "cut": "chi2 < 5",
                "backgrounds": {"mc": {"data": data, "weight": "w", "alpha": 0.001}},
            },
        },
        "output": {"formats": []},
    }


@pytest.fixture
def many_tasks(monkeypatch):
    monkeypatch.setattr(trees, "CHUNK_BYTES", 1000)


def test_threads_give_what_one_core_gives(tmp_path, many_tasks):
    config = analysis(tmp_path)
    assert hepulim.run(config, jobs=4).to_dict() == hepulim.run(config, jobs=1).to_dict()


def test_processes_give_what_one_core_gives(tmp_path):
    config = save_config(analysis(tmp_path, files=20, entries=100))
    subprocess.run(
        [sys.executable, "-m", "hepulim", "run", config, "-j", "3", "-o", "many"],
        check=True,
        capture_output=True,
    )
    succeeds("run", config, "-j", 1, "-o", "one")
    assert contents("many") == contents("one")


def test_channels_on_the_same_files_read_each_entry_once(tmp_path, many_tasks, monkeypatch):
    real, read = trees.Tree.read, []

    def watched(tree, name, start, stop):
        read.append((stop - start) * (name == "x"))
        return real(tree, name, start, stop)

    monkeypatch.setattr(trees.Tree, "read", watched)
    hepulim.run(analysis(tmp_path), jobs=1)
    assert sum(read) == 9000


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(tmp_path, many_tasks):
    distributed = pytest.importorskip("distributed")
    config = analysis(tmp_path)
    local = hepulim.run(config).to_dict()
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        client.run(lambda: setattr(trees, "CHUNK_BYTES", 1000))  # as `many_tasks` does here
        assert hepulim.run(config, scheduler=client).to_dict() == local
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(work, done, total):
            if work == "Counting" and victims:
                assert done < total
                os.kill(victims.pop(), signal.SIGKILL)

        findings = find(load(config), scheduler=cluster.scheduler_address, progress=kill_midway)
        assert not victims
        assert findings_data(findings) == local
        with pytest.raises(HepulimError, match="Set candidates"):
            hepulim.run(config | {"channels": {"a": {"event_id": "id"}}}, scheduler=client)


def test_an_unreachable_scheduler_is_refused(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("hepulim._events.running.cluster._CONNECT_SECONDS", 0.5)
    address = f"tcp://127.0.0.1:{free_port()}"
    message = refusal("run", save_config(analysis(tmp_path, 1, 10)), "--scheduler", address)
    assert f"cannot reach a Dask scheduler at {address}" in message


class Ranges(http.server.BaseHTTPRequestHandler):
    """Serves one file by ranges, and drops the connection within its middle so many times."""

    def do_HEAD(self):
        self.send_response(200 if "missing" not in self.path else 404)
        self.send_header("Content-Length", str(len(self.server.content)))
        self.end_headers()

    def do_GET(self):
        content = self.server.content
        if "missing" in self.path:
            self.send_error(404)
            return
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        start, stop = (int(asked[1]), int(asked[2]) + 1) if asked else (0, len(content))
        body = content[start:stop]
        self.send_response(206 if asked else 200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Content-Range", f"bytes {start}-{start + len(body) - 1}/{len(content)}")
        self.end_headers()
        if asked and start < len(content) // 2 < stop and self.server.drops:
            self.server.drops -= 1
            self.server.reached.set()
            time.sleep(self.server.stall)
            body = body[: len(body) // 2]
        with contextlib.suppress(ConnectionError):
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@functools.cache
def remote_events():
    x = np.random.default_rng(6).uniform(0, 10, 200_000)
    return x, int(np.sum((x >= 4) & (x < 6)))


@pytest.fixture
def server():
    pytest.importorskip("aiohttp")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as running:
        running.content = Path(
            write_tree("t.root", {"x": remote_events()[0]}, basket=20_000)
        ).read_bytes()
        running.drops, running.stall, running.reached = 0, 0, threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}/t.root"
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.mark.parametrize("drops", [0, 1])
def test_http_with_a_dropped_connection_is_retried(server, drops):
    server.drops = drops
    assert (counted(server.url).observed, server.drops) == (remote_events()[1], 0)


def test_http_that_keeps_dropping_is_refused(server):
    server.drops = 100
    with pytest.raises(HepulimError, match=r"t\.root: cannot read"):
        counted(server.url)


def test_a_missing_url_is_refused_without_showing_its_token(server):
    with pytest.raises(HepulimError, match=r"missing\.root") as refused:
        counted(server.url.replace("t.root", "missing.root?token=secret"))
    assert "secret" not in str(refused.value)


def test_ctrl_c_stops_cleanly_and_keeps_earlier_results(server):
    succeeds("run", save_config(COUNTS | {"output": {"formats": "latex"}}))
    before = contents("results")
    server.drops, server.stall = 1, 2
    arguments = [
        sys.executable,
        "-m",
        "hepulim",
        "run",
        save_config({"data": {"files": server.url}, "regions": [AXIS]}),
    ]
    allow_interrupts = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=allow_interrupts,  # noqa: PLW1509 (a background job ignores Ctrl-C)
    ) as process:
        assert server.reached.wait(60)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == "Interrupted. Earlier results are unchanged.\n"
    assert (process.returncode, contents("results")) == (130, before)


@pytest.mark.skipif(not shutil.which("xrootd"), reason="no XRootD server is installed")
def test_xrootd():
    pytest.importorskip("fsspec_xrootd")

    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        write_tree(Path(folder, "t.root"), {"x": remote_events()[0]}, basket=20_000)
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
    assert f"config,{remote_events()[1]}," in Path("results/limits.csv").read_text()
