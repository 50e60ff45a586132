"""Many files, as a grid production leaves them: listed, in folders, empty and unlike."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import uproot
from support import AXIS, PROJECT, channel, counted, refusal, save_config, succeeds, write_tree

import hepulim
from hepulim import HepulimError

ODD = PROJECT / "tests/stored/odd_files"
THREE = {"x": np.array([5.0, 5.0, 5.0, 3.0])}


def config(cut="1", **data):
    data = {"files": "*.root", "tree": "events"} | data
    return {"data": data, "regions": [AXIS], "cut": cut, "output": {"formats": []}}


def warnings(result, code):
    return [each.text for each in result.cautions if each.code == code]


def without_branches(path):
    shutil.copy(ODD / "no_branches.root", path)


@pytest.mark.parametrize("keys", [{}, {"event_id": "Entry$"}])
def test_a_tree_without_branches_counts_as_empty(keys):
    without_branches("a.root")
    with pytest.raises(HepulimError, match="has no branches"):
        channel(config() | keys)
    write_tree("b.root", THREE)
    found = channel(config("Entry$ > 0") | keys)
    assert (found.observed, len(warnings(found, "empty_tree"))) == (2, 1)


def test_files_without_the_tree_are_skipped_on_request():
    write_tree("b.root", THREE)
    uproot.recreate("a.root").close()
    write_tree("c.root", THREE, name="runs")
    assert refusal("check", save_config(config())).count("missing_tree: skip") == 2
    found = channel(config(missing_tree="skip"))
    (warning,) = warnings(found, "skipped_files")
    assert (found.observed, "tree: 2, such as" in warning) == (3, True)
    assert not warnings(found, "empty_tree")
    with pytest.raises(HepulimError, match="no file of a sample has anything to read"):
        channel(config(missing_tree="skip", tree="evnets"))


def test_a_job_that_crashed_is_never_skipped():
    write_tree("a.root", THREE)
    shutil.copy(ODD / "unclosed.root", "b.root")
    with pytest.raises(HepulimError, match=r"b\.root.*not closed properly"):
        channel(config(missing_tree="skip"))


def test_an_empty_jobs_friend_may_be_empty_in_any_way():
    write_tree("a.root", THREE)
    write_tree("a.ml", {"score": np.ones(4)})
    write_tree("b.root", {"x": np.zeros(0)})
    befriended = config("score", friends={"files": "*.ml"})
    for make in (without_branches, lambda path: uproot.recreate(path).close()):
        make("b.ml")
        assert channel(befriended).observed == 3
    write_tree("b.ml", {"score": np.ones(4)})
    with pytest.raises(HepulimError, match="has 4 entries, not 0"):
        channel(befriended)


def test_blind_warnings_do_not_tell_whether_a_job_selected_a_hidden_event():
    write_tree("a.root", THREE)
    seen = []
    for make in (
        lambda path: write_tree(path, {"x": np.array([5.0])}),
        without_branches,
        lambda path: uproot.recreate(path).close(),
    ):
        make("b.root")
        result = hepulim.run(config(missing_tree="skip") | {"blind": True})
        files = result.to_dict()["provenance"]["files"]
        seen.append((result.warnings, [(file["path"], file["tree"]) for file in files]))
    assert seen[0] == seen[1] == seen[2]
    assert "are skipped" in str(seen[0])


@pytest.fixture
def triggers():
    write_tree("a.root", THREE)
    write_tree("b.root", THREE | {"HLT": np.array([True, False, False, True])})


@pytest.mark.parametrize(("value", "rows"), [(0, 1), ("false", 1), (True, 4), ("1e0", 4)])
def test_a_branch_that_some_files_lack_takes_its_default(triggers, value, rows, small_slices):
    found = channel(config("HLT", defaults={"HLT": value}))
    assert (found.observed, warnings(found, "idle_default")) == (rows, [])


def test_defaults_are_suggested_only_for_a_branch_that_some_file_has(triggers):
    assert "defaults: {HLT: 0}" in refusal("check", save_config(config("HLT")))
    assert "defaults:" not in refusal("check", save_config(config("HTL")))
    assert "expected" in refusal("check", save_config(config(defaults={"HLT": [0]})))


def test_a_default_that_no_file_or_every_file_needs_is_reported(triggers):
    found = channel(config("HTL", defaults={"HTL": 1, "x": 0, "HLT": 0}))
    openings = [text.partition(",")[0] for text in warnings(found, "idle_default")]
    assert (found.observed, openings) == (6, ["No file has HTL", "Every file has x"])


def test_channels_on_the_same_files_keep_their_own_defaults(triggers):
    channels = {str(n): {"data": config(defaults={"HLT": n})["data"]} for n in (0, 1)}
    found = hepulim.run(config("HLT") | {"channels": channels}).channels
    assert [each.observed for each in found.values()] == [1, 4]


def test_trees_in_folders_are_read_in_order_and_once():
    with uproot.recreate("a.root") as file:
        for name, rows in {"DF_2/t": 5, "DF_1/t": 3, "DF_1/deep/t": 50, "other/t": 50}.items():
            file.mktree(name, {"x": float, "n": int}).extend(
                {"x": np.full(rows, 5.0), "n": np.full(rows, rows)}
            )
    assert channel(config(tree="DF_*/t")).observed == 8
    assert channel(config("Entry$ >= 3 && n == 5", tree="DF_*/t")).observed == 5
    twice = counted(["a.root:DF_*/t", "a.root:DF_1/t"])
    assert (twice.observed, len(warnings(twice, "repeated_file"))) == (8, 1)
    with pytest.raises(HepulimError, match=r"no tree 'DF_\*/u'"):
        channel(config(tree="DF_*/u"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_list_names_files_relative_to_itself(encoding, end):
    Path("lists").mkdir()
    for name in ("a.root", "lists/b#1.root", "lists/my c.root"):
        write_tree(name, THREE)
    lines = ["# 2018", "../a.root  # early", "", " b#1.root:events ", "my*.root", "#lost.root"]
    Path("lists/2018.txt").write_bytes(end.join(lines).encode(encoding))
    assert counted("lists/*.txt").observed == 9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a.root\n\nlost.root", r"list\.txt, line 3: no file matches 'lost\.root'"),
        ("# nothing", "lists no file"),
        ("list.txt", "cannot name a list"),
    ],
)
def test_mistakes_in_a_list(text, words):
    write_tree("a.root", THREE)
    Path("list.txt").write_text(text)
    with pytest.raises(HepulimError, match=words):
        counted("list.txt")


def test_a_run_is_redone_with_the_files_of_the_list_as_it_was(triggers):
    uproot.recreate("c.root").close()
    Path("list.txt").write_text("a.root\nb.root\nc.root")
    keys = {"files": "list.txt", "tree": "ev*", "missing_tree": "skip", "defaults": {"HLT": True}}
    succeeds("run", save_config(config("HLT", **keys)))
    Path("list.txt").unlink()
    succeeds("run", "results/results.json")
    first, redone = (
        json.loads(Path(folder, "results.json").read_text())
        for folder in ("results", "results/redo")
    )
    assert (redone, first["channels"]["config"]["observed"]) == (first, 4)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("jet", ["Jet_pt", "nJet"]), ("Jet_*", ["Jet_pt"]), ("?", ["x"]), ("tau", [])],
)
def test_inspect_narrows_its_list(pattern, names):
    write_tree("a.root", dict.fromkeys(["x", "Jet_pt", "nJet"], np.zeros(1)))
    Path("list.txt").write_text("a.root")
    listed = succeeds("inspect", "list.txt", "-b", pattern).stdout
    assert [line.split()[0] for line in listed.splitlines() if "float64" in line] == names
    assert ("No branch matches" in listed) == (not names)
