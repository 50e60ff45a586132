"""Files that are sound but unusual: a count is ROOT's, or the refusal says what is the matter.

The scripts in tests/stored/odd_files wrote them with ROOT 6.40, and print its counts.
"""

import re
from pathlib import Path

import numpy as np
import pytest
import uproot
from support import PROJECT, channel, reference, refusal, save_config, succeeds

import hepulim
from hepulim import HepulimError
from hepulim._events.sources.uproot_internals import decode_one_object

ODD = PROJECT / "tests/stored/odd_files"
EVERYTHING = {"variable": "5", "signal": [4, 6], "sidebands": [[2, 4], [6, 8]]}


def config(files, cut):
    names = [files] if isinstance(files, str) else files
    return {"data": {"files": [str(ODD / n) for n in names]}, "regions": [EVERYTHING], "cut": cut}


def passing(files, cut):
    return channel(config(files, cut))


def codes(result):
    return [caution.code for caution in result.cautions]


@pytest.mark.parametrize("case", reference("ntuples.jsonl"), ids=lambda case: case["case"])
def test_the_reference_cases(case, data, monkeypatch):
    if case["case"] == "parquet":
        pytest.importorskip("pyarrow")
    monkeypatch.chdir(data if case["case"] == "dataframe_cuts" else data / "cases" / case["case"])
    if "refused" in case:
        with pytest.raises(HepulimError, match=case["refused"]):
            channel(case["config"])
        return
    found = channel(case["config"])
    assert {key: getattr(found, key) for key in case["counts"]} == case["counts"]
    assert bool({"ambiguous_name", "skipped_files"} & {*codes(found)}) == case.get("warns", False)


@pytest.mark.parametrize(
    ("tree", "rows", "words"),
    [
        ("twice", 3, "The first is read"),
        ("leaf_before", 3, "gen.x"),  # ROOT reads that leaf instead
        ("misnamed_leaf", 3, "y.x"),  # and here
        ("dotted", 0, "The first is read"),
        ("alias", 3, "alias"),
    ],
)
def test_a_name_with_two_meanings_is_reported(tree, rows, words):
    found = passing(f"trees.root:{tree}", "x < 3")
    (warning,) = (each.text for each in found.cautions if each.code == "ambiguous_name")
    assert (found.observed, words in warning) == (rows, True)


@pytest.mark.parametrize(
    ("tree", "cut"), [("twice", "y < 3"), ("leaf_after", "x < 3"), ("leaf_before", "gen.x < 103")]
)
def test_a_name_that_root_reads_alike_is_not_reported(tree, cut):
    found = passing(f"trees.root:{tree}", cut)
    assert (found.observed, "ambiguous_name" in codes(found)) == (3, False)


def test_each_channel_that_uses_a_doubtful_name_is_told():
    channels = {"a": {"cut": "x < 3"}, "b": {"cut": "y < 3"}, "c": {"cut": "x < 4"}}
    found = hepulim.run(config("trees.root:twice", "1") | {"channels": channels}).channels
    assert [name for name, each in found.items() if "ambiguous_name" in codes(each)] == ["a", "c"]


@pytest.mark.parametrize(("tree", "entries"), [("filled_alone", 0), ("longer", 7), ("shorter", 13)])
def test_a_branch_of_another_length_than_its_tree_is_refused(tree, entries):
    name, words = f"trees.root:{tree}", f"'x' has 10 entries, but its tree has {entries}"
    for command in ("check", "run"):
        assert words in refusal(command, save_config(config(name, "x < 3")))
    assert re.search(r"\nx +unreadable: 10 entries", succeeds("inspect", ODD / name).stdout)
    assert passing(name, "y >= 0").observed == entries
    blind = refusal("run", save_config(config(name, "x < 3") | {"blind": True}))
    assert not re.search(r"\d", blind.partition("trees.root")[2])


@pytest.mark.parametrize("order", [1, -1])
def test_each_file_is_read_by_its_own_layout_of_a_class(order):
    with uproot.open(ODD / "class_yx.root") as file:  # the caller's uproot knows one already
        file["events"]["c"].array()
    assert passing(["class_xy.root", "class_yx.root"][::order], "c.x < 3").observed == 6


def test_two_layouts_of_a_class_in_one_file_are_not_confused():
    assert passing("class_both.root:yx", "c.x < 3").observed == 3
    with pytest.raises(HepulimError, match="several layouts of Candidate"):
        passing("class_both.root:xy", "c.x < 3")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("histogram", "is a TH1D.*the ntuple from which it was filled"),
        ("dataset", "is a RooDataSet.*GetClonedTree"),
        ("chain", "is a TChain.*the files that it lists"),
    ],
)
def test_what_is_not_a_tree_is_named(name, words):
    with pytest.raises(HepulimError, match=words):
        passing(f"trees.root:{name}", "x < 3")


def test_a_file_without_trees_says_what_it_holds():
    with uproot.recreate("h.root") as file:
        file["mass"] = np.histogram([1.0])
    message = refusal("inspect", "h.root")
    assert ("'mass' is a TH1D" in message, "closed" in message) == (True, False)


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("trees.root:types", "clones"),
        ("trees.root:types", "clones.fName"),
        ("trees.root:types", "histogram"),
        ("trees.root:types", "objects"),
        ("trees.root:types", "bits.fNbits"),  # this fails only once a basket is decoded
        ("variant.root", "either"),
    ],
)
def test_all_commands_agree_that_a_type_is_unsupported(file, name):
    for command in ("check", "run"):
        message = refusal(command, save_config(config(file, f"{name} > 0")))
        assert ("is not supported" in message, "damaged" in message) == (True, False)
    listed = succeeds("inspect", ODD / file).stdout
    assert re.search(rf"\n{name.partition('.')[0]}\S* +unreadable: ", listed)
    assert passing(file, "x < 3").observed == 3


def test_objects_are_still_tried_one_at_a_time():
    """Fails when uproot's internals change, which would make inspect slow on wide trees."""
    with uproot.open(ODD / "vectors.root") as file:
        decode_one_object(file["TLorentzVector"]["whole"])
    with uproot.open(ODD / "trees.root") as file, pytest.raises(uproot.DeserializationError):
        decode_one_object(file["types"]["bits"])


def test_a_damaged_basket_of_objects_is_not_called_unsupported():
    with uproot.open(ODD / "class_xy.root") as file:
        key = file["events"]["c"].basket_key(0)
    content = bytearray((ODD / "class_xy.root").read_bytes())
    content[key.fSeekKey + key.fKeylen + 30] ^= 0xFF
    Path("a.root").write_bytes(content)
    with pytest.raises(HepulimError, match="Is it damaged"):
        passing(str(Path("a.root").absolute()), "c.x < 3")
