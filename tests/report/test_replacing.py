"""A folder holds one run's outputs, whole: under kills, Ctrl-C, and several runs at once."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COUNTS, contents, refusal, save_config, succeeds

pytestmark = pytest.mark.skipif(os.name != "posix", reason="forks and signals")

OLD = COUNTS | {"methods": "lambda", "output": {"formats": ["csv", "hepdata"]}}
NEW = OLD | {"cl": 0.95, "output": {"formats": ["csv", "markdown"]}}


def project(second_config="config.yaml"):
    """Results, of which the next run rewrites some and drops some, and a file in its way."""
    Path("p").mkdir()
    succeeds("run", save_config(OLD, "p/config.yaml"))
    Path("p/results/limits.md").write_text("mine")
    save_config(NEW, f"p/{second_config}")
    return contents("p/results")


def signalled(name, folder="p", config="config.yaml", repeats=0):
    """Each copy of the folder whose run was signalled, with its status and its message."""
    script = Path(__file__).with_name("signalled_runs.py")
    arguments = [sys.executable, script, name, str(repeats), folder, "run", config, "-q"]
    *stopped, last = json.loads(subprocess.check_output(arguments))
    assert last[0] == 0, last
    assert len(stopped) > 10
    return [(Path(f"{folder}-{step}"), *outcome) for step, outcome in enumerate(stopped)]


def visible(folder):
    return {name: data for name, data in contents(folder).items() if ".hepulim-" not in name}


@pytest.mark.parametrize("config", ["config.yaml", "other.yaml"])
def test_a_kill_at_any_step_mixes_nothing_and_is_repaired(config):
    old = project(config)
    copies = signalled("SIGKILL", config=config)
    new = contents("p-whole/results")
    assert new["limits.md.bak"] == b"mine"
    for copy, status, _ in copies:
        assert status == -9
        left = visible(copy / "results")
        if "results.json" in left:
            assert left in (old, new)
        left.pop("limits.md.bak", None)
        assert left.items() <= old.items() or left.items() <= new.items()
        was_under_way = any(p.suffix in (".undo", ".done") for p in (copy / "results").iterdir())
        assert ("interrupted_save" in succeeds("run", copy / config).stderr) == was_under_way
        assert contents(copy / "results") == new
        assert not (copy / "results/hepdata").exists()


def half_replaced():
    """A copy whose run was killed with a new limits.csv in place, and no results.json yet."""
    project()
    return next(
        copy
        for copy, *_ in signalled("SIGKILL")
        if {"limits.csv", "results.json"} & visible(copy / "results").keys() == {"limits.csv"}
        and b",0.95," in (copy / "results/limits.csv").read_bytes()
    )


def test_a_repair_can_itself_be_killed_and_spares_what_was_edited_meanwhile():
    copy = half_replaced()
    (copy / "results/limits.csv").write_text("edited since")
    expected = contents("p-whole/results") | {"limits.csv.bak": b"edited since"}
    for again, *_ in signalled("SIGKILL", str(copy)):
        succeeds("run", again / "config.yaml")
        assert contents(again / "results") == expected


@pytest.mark.parametrize("repeats", [0, 1])
def test_ctrl_c_at_any_step_says_what_is_true(repeats):
    old = project()
    copies = signalled("SIGINT", repeats=repeats)
    new = contents("p-whole/results")
    claims = {
        "Interrupted. Earlier results are unchanged.\n": old,
        "Interrupted. The new results were already saved, whole.\n": new,
    }
    for copy, status, message in copies:
        assert status == 130
        if not repeats:
            assert contents(copy / "results") == claims[message]
        elif message in claims:
            assert visible(copy / "results") == claims[message]
        else:
            assert "The next run repairs" in message
            succeeds("run", copy / "config.yaml")
            assert contents(copy / "results") == new
    assert claims.keys() <= {message for *_, message in copies}


# Both begin to save together, and slowly, on a file system that has no locks.
RIVAL = """
import os, sys, time
from hepulim._cli.main import main
sys.modules["fcntl"] = None
def dawdle(event, arguments):
    if event == "os.mkdir" and str(arguments[0]) == "results" and not os.path.exists("go"):
        print(flush=True)
        while not os.path.exists("go"):
            time.sleep(0.005)
    if event == "os.rename":
        time.sleep(0.01)
sys.addaudithook(dawdle)
main()
"""


def test_two_runs_at_once_leave_one_whole_and_keep_the_other():
    alone = []
    for name, config in {"a.yaml": OLD, "b.yaml": NEW}.items():
        succeeds("run", save_config(config, name), "-o", name[0])
        alone.append(contents(name[0]))
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", RIVAL, "run", name, "-q", "-o", "results"],
            stdout=subprocess.PIPE,
        )
        for name in ("a.yaml", "b.yaml")
    ]
    for run in runs:
        run.stdout.readline()
    Path("go").touch()
    for run in runs:
        run.communicate()
    assert [run.returncode for run in runs] == [0, 0]
    own = {name: data for name, data in contents("results").items() if "earlier_1" not in name}
    assert [own, contents("results/earlier_1")] in (alone, alone[::-1])


def test_a_run_on_another_machine_is_waited_for_until_it_falls_silent(monkeypatch):
    monkeypatch.setattr("hepulim._report.saving.turns.PATIENCE_SECONDS", 0)
    Path("results").mkdir()
    ticket = Path("results/.hepulim-00000000-1-00000000.lock").absolute()
    ticket.touch()
    assert f"if there is none, delete {ticket}" in refusal("run", save_config(NEW))
    assert set(contents("results")) == {ticket.name}
    os.utime(ticket, (time.time() - 31,) * 2)
    succeeds("run", "config.yaml")
    assert not ticket.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_run_on_this_machine_is_waited_for_as_long_as_it_lives(monkeypatch):
    monkeypatch.setattr("hepulim._report.saving.turns.PATIENCE_SECONDS", 0)
    monkeypatch.setattr("hepulim._report.saving.turns.LEASE_SECONDS", 0)
    stalled = (
        "import sys; from hepulim._cli.main import main;"
        "sys.addaudithook(lambda event, _: event == 'os.rename' and input('saving\\n')); main()"
    )
    arguments = [sys.executable, "-c", stalled, "run", save_config(NEW)]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        assert "another run has been saving" in refusal("run", "config.yaml")
        run.kill()
        os.waitid(os.P_PID, run.pid, os.WEXITED | os.WNOWAIT)  # dead, but not yet reaped
        assert "interrupted_save" in succeeds("run", "config.yaml").stderr


def test_a_doctored_journal_cannot_reach_outside_the_folder():
    Path("results").mkdir()
    Path("mine").write_text("mine")
    step = {
        "name": "a",
        "digest": None,
        "existed": True,
        "through_link": False,
        "backup": "../mine",
    }
    Path("results/.hepulim-00000000.undo").write_text(json.dumps([[step], []]))
    succeeds("run", save_config(NEW))
    assert Path("mine").exists()
