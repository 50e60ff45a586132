"""Finding and reading files, whole and damaged."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import uproot
from support import (
    AXIS,
    PROJECT,
    channel,
    contents,
    counted,
    reference,
    refusal,
    save_config,
    succeeds,
    write_tree,
)

import hepulim
from hepulim import HepulimError

THREE = {"x": np.array([5.0, 5.0, 5.0, 3.0])}


@pytest.mark.parametrize(
    "case", reference("root_counts.jsonl"), ids=lambda c: c["config"]["data"]["files"][0]
)
def test_counts_are_roots(case, data, monkeypatch):
    monkeypatch.chdir(data)
    found = channel(case["config"])
    assert {key: getattr(found, key) for key in case["counts"]} == case["counts"]


def test_every_branch_of_every_format_is_read_or_refused_clearly(data):
    unreadable = []
    for path in [*data.glob("formats/*.root"), *data.glob("Run*.root")]:
        for block in succeeds("inspect", path).stdout.split("\n\n")[1:]:
            heading, _, _, *rows = block.strip().split("\n")
            tree, entries = heading.partition(":")[0], int(heading.split()[2].replace(",", ""))
            names = [row.split()[0] for row in rows][:120]
            cut = " && ".join(f"Length$(`{name}`) >= 0" for name in names)
            try:
                found = channel(
                    {"data": {"files": path, "tree": tree}, "regions": [AXIS | {"variable": "5"}]},
                    cut=cut,
                )
            except HepulimError as error:
                unreadable.append(str(error))
            else:
                assert found.observed == entries
    assert not unreadable


@pytest.mark.parametrize(
    ("file", "cut", "rows"),
    [  # TTree::GetEntries of ROOT 6.40; for the containers, a loop over uproot's lists
        ("uproot-small-evnt-tree-nosplit.root", "evt.P3.Px > 10 && ArrayF64[3] < 90", 78),
        ("uproot-small-evnt-tree-fullsplit.root", "evt.P3.Px > 10 && ArrayF64[3] < 90", 78),
        ("uproot-small-evnt-tree-nosplit.root", "Sum$(StlVecStr == 'vec-003') == 3", 1),
        ("uproot-stl_containers.root", "vector_vector_int32[2][2] == 3", 3),
        ("uproot-stl_containers.root", "Max$(map_int32_int16.second) > 3", 2),
        ("uproot-leaflist.root", "y > 3", 2),
    ],
)
def test_members_of_objects_and_containers(data, file, cut, rows):
    assert (
        counted(data / "formats" / file, regions=[AXIS | {"variable": "5"}], cut=cut).observed
        == rows
    )


def test_empty_c_strings_as_root_writes_them():
    """The file is written by the script beside it; the counts are TTree::GetEntries'."""
    path = PROJECT / "tests/stored/c_strings.root"
    cuts = {'s == "mu"': 300, 's == ""': 200, 'strstr(s, "long")': 1}
    assert {cut: counted(path, cut=cut).observed for cut in cuts} == cuts


def test_a_real_rntuple_against_awkward(data):
    (path,) = data.glob("Run*.root")
    with uproot.open(path) as file:
        pt = file["Events"]["Muon_pt"].array().tolist()
    found = counted(path, regions=[AXIS | {"variable": "Muon_pt[1]"}], cut="nMuon == 2")
    assert found.observed == sum(len(each) == 2 and 4 <= each[1] < 6 for each in pt) > 0


def test_the_atlas_example_against_a_plain_loop(data, monkeypatch):
    monkeypatch.setenv("ATLAS_4LEP", str(data))
    result = hepulim.run(PROJECT / "configs" / "atlas_four_leptons.yaml")
    masses = {0: [], 1: [], 2: [], 3: [], 4: []}
    for path in data.glob("data_?.4lep.root"):
        with uproot.open(path) as file:
            events = file["mini"].arrays(filter_name="lep_*").tolist()
        for event in events:
            pt, eta, phi = (np.array(event[f"lep_{name}"]) for name in ("pt", "eta", "phi"))
            momentum = np.sum(pt * [np.cos(phi), np.sin(phi), np.sinh(eta)], axis=1)
            if len(pt) == 4 and sum(event["lep_charge"]) == 0:
                mass = np.sqrt(sum(event["lep_E"]) ** 2 - momentum @ momentum) / 1000
                masses[event["lep_type"].count(11)].append(mass)
    for name, electrons in {"4e": 4, "2e2mu": 2, "4mu": 0}.items():
        low, signal, high = np.histogram(masses[electrons], [135, 145, 155, 165])[0]
        assert (result.channels[name].observed, result.channels[name].sideband) == (
            signal,
            low + high,
        )


@pytest.mark.parametrize(
    "name", ["run:1.root", "a::b.root", "x.root.1", "w[1].root", "my données.root", "$a.root"]
)
def test_awkward_file_names(name):
    Path(write_tree("plain.root", THREE)).rename(name)
    assert counted(name).observed == 3


def test_ways_to_name_files(tmp_path, monkeypatch):
    (tmp_path / "v[2]").mkdir()
    write_tree(tmp_path / "v[2]" / "data.root", THREE)
    monkeypatch.setenv("HOME", str(tmp_path / "v[2]"))
    monkeypatch.setenv("NTUPLES", str(tmp_path / "v[2]"))
    for name in (
        "~/data.root",
        "$NTUPLES/*.root",
        "${NTUPLES}/data.root:events",
        "**/d*.root",
        f"file://{tmp_path}/v[2]/data.root",
    ):
        assert counted(name).observed == 3, name
    with pytest.raises(HepulimError, match="UNSET_FOLDER is not set"):
        counted("$UNSET_FOLDER/*.root")


def test_paths_are_relative_to_the_config():
    Path("analysis").mkdir()
    write_tree("analysis/data.root", THREE)
    path = save_config({"data": {"files": "data.root"}, "regions": [AXIS]}, "analysis/search.yaml")
    assert hepulim.run(path).channels["search"].observed == 3


def test_the_latest_cycle_is_read():
    with uproot.recreate("c.root") as file:
        for rows in (3, 5):
            file.mktree("t", {"x": float}).extend({"x": np.full(rows, 5.0)})
    assert counted("c.root").observed == 5
    for files, message in [(["c.root:t", "c.root:t;1"], "two cycles"), ("c.root:t;7", "no tree")]:
        with pytest.raises(HepulimError, match=message):
            counted(files)


def test_several_trees_need_a_name():
    with uproot.recreate("c.root") as file:
        for name, rows in (("a", 3), ("b", 5)):
            file.mktree(name, {"x": float}).extend({"x": np.full(rows, 5.0)})
    with pytest.raises(HepulimError, match="several trees: a, b"):
        counted("c.root")
    assert counted(["c.root:a", "c.root:b"]).observed == 8


@pytest.mark.parametrize(
    "files",
    [
        ["a.root", "*.root"],
        ["a.root", "link"],
        ["a.root", "a.root:events"],
        ["a.root:events", "a.root:/events"],
    ],
)
def test_a_file_named_twice_is_read_once(files):
    Path("link").symlink_to(write_tree("a.root", THREE))
    found = counted(files)
    assert found.observed == 3
    assert "read once" in found.warnings[0]


def test_copies_of_a_file_are_counted_and_reported():
    shutil.copy(write_tree("a.root", THREE), "b.root")
    found = counted("*.root")
    assert (found.observed, "copies" in found.warnings[0]) == (6, True)


def test_a_pattern_without_a_match_is_refused():
    with pytest.raises(HepulimError, match=r"files\[1\]: no file matches 'lost/\*.root'"):
        counted([write_tree("a.root", THREE), "lost/*.root"])


def damage(path, position):
    content = bytearray(Path(path).read_bytes())
    content[position : position + 8] = bytes(b ^ 0x55 for b in content[position : position + 8])
    Path(path).write_bytes(content)


def damaged_basket(path):
    write_tree(path, {"x": np.arange(5000.0)})
    with uproot.open(path) as file:
        damage(path, int(file["events"]["x"].member("fBasketSeek")[0]) + 500)


SPOILERS = {
    "truncated": lambda path: Path(path).write_bytes(Path(path).read_bytes()[:-300]),
    "text": lambda path: Path(path).write_text("root of all evil"),
    "empty": lambda path: Path(path).write_text(""),
    "basket": damaged_basket,
    "branch": lambda path: write_tree(path, {"y": np.zeros(2)}),
    "tree": lambda path: write_tree(path, THREE, name="other"),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
def test_one_bad_file_of_many_is_named_and_earlier_results_stay(spoil):
    for name in "abc":
        write_tree(f"{name}.root", THREE)
    config = save_config(
        {
            "data": {"files": "*.root", "tree": "events"},
            "regions": [AXIS],
            "output": {"formats": "latex"},
        }
    )
    succeeds("run", config)
    before = contents("results")
    spoil("b.root")
    assert "b.root" in refusal("run", config)
    assert contents("results") == before


def test_a_damaged_rntuple_page_is_refused(data):
    source = data / "formats" / "ntpl001_staff_rntuple_v1-0-1-0.root"
    Path("staff.root").write_bytes(source.read_bytes())
    with uproot.open(source) as file:
        locator = file["Staff"].page_link_list[0][2].pages[0].locator
    damage("staff.root", locator.offset + locator.num_bytes // 2)
    with pytest.raises(HepulimError, match=r"staff\.root: cannot read the branch 'Age'"):
        counted("staff.root", define={"x": "Age"})


def test_all_files_are_checked_before_any_long_reading(small_slices, monkeypatch):
    write_tree("a.root", {"x": np.arange(100.0)}, basket=10)
    write_tree("b.root", {"y": np.arange(100.0)})
    monkeypatch.setattr("hepulim._events.running.tasks.count", pytest.fail)
    with pytest.raises(HepulimError, match=r"no branch 'x' in .*b\.root"):
        counted("*.root")


def test_only_the_branches_in_use_are_read():
    write_tree("a.root", {"x": np.arange(5000.0), "y": np.full(5000, 5.0)})
    with uproot.open("a.root") as file:
        damage("a.root", int(file["events"]["x"].member("fBasketSeek")[0]) + 500)
    assert counted("a.root", regions=[AXIS | {"variable": "y"}]).observed == 5000
    succeeds("check", save_config({"data": {"files": "a.root"}, "regions": [AXIS]}))


@pytest.mark.parametrize("kind", ["TTree", "RNTuple"])
@pytest.mark.parametrize(("branches", "cut"), [({"x": np.zeros(0)}, "x > 0"), (THREE, "x > 99")])
def test_nothing_selected_counts_zero_with_a_warning(kind, branches, cut):
    found = counted(write_tree("a.root", branches, kind), cut=cut)
    assert (found.observed, found.sideband) == (0, 0)
    assert "No event passes" in found.warnings[-1]


def test_uproot_inflates_with_libdeflate_for_us_alone(monkeypatch):
    """Fails when uproot moves the private switch, which would halve the reading speed."""
    import deflate

    calls, real = [], deflate.zlib_decompress
    monkeypatch.setattr(deflate, "zlib_decompress", lambda *given: calls.append(1) or real(*given))
    assert counted(write_tree("a.root", {"x": np.full(5000, 5.0)})).observed == 5000
    assert calls
    write_tree("b.root", {"y": np.zeros(1)})
    with pytest.raises(HepulimError):
        channel({"data": {"files": "*.root"}, "regions": [AXIS]})
    calls.clear()
    with uproot.open("a.root") as file:
        assert (len(file["events"]["x"].array()), calls) == (5000, [])
