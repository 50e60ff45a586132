"""Parquet files, as Arrow and Awkward write them."""

import sys
from pathlib import Path

import awkward as ak
import numpy as np
import pytest
from loopback import serving
from support import AXIS, channel, counted, refusal, succeeds, write_tree

from hepulim import HepulimError

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

RNG = np.random.default_rng(9)
EVENTS = [
    {
        "x": RNG.uniform(2, 8),
        "kind": ["mu", "e", ""][i % 3],
        "met": {"pt": RNG.uniform(0, 9), "good": bool(i % 4)},
        "Jet": [{"pt": RNG.uniform(0, 9), "hits": [k, i % 5]} for k in range(i % 4)],
    }
    for i in range(100)
]
CUTS = {
    "1": lambda e: True,
    'kind == "mu"': lambda e: e["kind"] == "mu",
    "met.good && met.pt > 3": lambda e: e["met"]["good"] and e["met"]["pt"] > 3,
    "Sum$(Jet.pt > 4) > 1": lambda e: sum(jet["pt"] > 4 for jet in e["Jet"]) > 1,
    "Sum$(Jet.hits) > 5": lambda e: sum(sum(jet["hits"]) for jet in e["Jet"]) > 5,
}
WRITERS = {
    "arrow": lambda path: pq.write_table(pa.Table.from_pylist(EVENTS), path, row_group_size=17),
    "awkward": lambda path: ak.to_parquet(ak.Array(EVENTS), path, row_group_size=17),
}


def write(path, columns, **options):
    pq.write_table(pa.table(columns), path, **options)
    return path


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_flat_and_jagged_columns_against_a_plain_loop(writer, small_slices):
    writer("a.parquet")
    for cut, passes in CUTS.items():
        expected = sum(passes(event) and 4 <= event["x"] < 6 for event in EVENTS)
        assert counted("a.parquet", cut=cut).observed == expected > 0


def test_what_pandas_writes():
    """Categories, nulls for NaN, times, and names with dots."""
    columns = {
        "x": [5.0, None, 5.0, 5.0],
        "kind": pa.array(["mu", "mu", None, "e"], pa.dictionary(pa.int8(), pa.string())),
        "when": np.zeros(4, "datetime64[ms]"),
        "B.mass": np.array([1, 1, 2, 2], np.float32),
    }
    pq.write_table(pa.table(columns, metadata={"pandas": "{}"}), "a.parquet")
    found = counted("a.parquet", cut='kind != "e" && B.mass > 0')
    assert (found.observed, "nan_variable" in [c.code for c in found.cautions]) == (1, True)
    assert "unreadable: timestamp[ms] is not supported" in succeeds("inspect", "a.parquet").stdout
    with pytest.raises(HepulimError, match=r"'when', timestamp\[ms\], is not supported"):
        counted("a.parquet", cut="when > 0")


def test_an_empty_frame_whose_columns_have_no_type_counts_as_empty():
    write("a.parquet", {"x": [5.0], "kind": ["mu"]})
    write("b.parquet", {"x": np.zeros(0), "kind": pa.nulls(0)})
    assert counted("*.parquet", cut='kind == "mu"').observed == 1


def test_columns_after_a_map_keep_their_names():
    table = pa.array([[("a", 1.0)]], pa.map_(pa.string(), pa.float64()))
    assert counted(write("a.parquet", {"table": table, "x": [5.0]})).observed == 1


def test_a_null_is_a_missing_element_but_a_null_list_is_refused():
    write("a.parquet", {"x": [5, 5], "q": [1.0, None]})
    assert [counted("a.parquet", cut=cut).observed for cut in ("q < 2", "Alt$(q, 0) < 2")] == [1, 2]
    with pytest.raises(HepulimError, match="'pt': some of its lists are null"):
        counted(write("a.parquet", {"x": [5, 5], "pt": [[1.0], None]}), cut="Sum$(pt) >= 0")


def test_parquet_stands_beside_root_files_and_befriends_them():
    write_tree("a.root", {"x": np.array([5.0, 5.0, 3.0])})
    write("a.parquet", {"x": [5.0], "score": [1]})
    for name in ("b.parquet", "c.parquet"):
        write(name, {"x": np.zeros(0)})
    mixed = channel({"data": {"files": "*.*", "tree": "events"}, "regions": [AXIS]})
    assert (mixed.observed, "copies" in str(mixed.warnings)) == (3, False)
    data = {"files": "a.root", "friends": {"files": write("s.parquet", {"score": [0, 1, 1]})}}
    assert channel({"data": data, "regions": [AXIS], "cut": "score"}).observed == 1


def test_only_the_columns_in_use_are_read_and_their_checksums_verified():
    columns = {"x": np.full(9, 5.0), "y": np.arange(9.0)}
    write("a.parquet", columns, compression="none", write_page_checksum=True)
    content = Path("a.parquet").read_bytes()
    Path("a.parquet").write_bytes(content.replace(np.float64(3).tobytes(), bytes(8)))
    assert counted("a.parquet").observed == 9
    with pytest.raises(HepulimError, match=r"branch 'y'.*Is it damaged"):
        counted("a.parquet", cut="y > 0")
    Path("a.parquet").write_bytes(content[:-9])
    assert "cannot read it as a Parquet file" in refusal("inspect", "a.parquet")


def test_a_remote_file():
    pytest.importorskip("aiohttp")
    content = Path(write("a.parquet", {"x": np.linspace(0, 10, 50_001)})).read_bytes()
    with serving(content) as server:
        url = server.url.replace(".root", ".parquet?token=SECRET")
        server.drops = 1
        assert (counted(url).observed, server.drops) == (10_000, 0)
        server.answers = [(403, {})]
        with pytest.raises(HepulimError, match=r"t\.parquet: cannot read.*403"):
            counted(url)


def test_the_extra_is_named(monkeypatch):
    write("a.parquet", {"x": [5.0]})
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "[parquet] extra" in refusal("inspect", "a.parquet")
