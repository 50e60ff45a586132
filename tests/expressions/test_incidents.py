"""Warnings that rest on the values in a tree. Expected entries are worked out by hand."""

import numpy as np
import pytest
from support import counted, write_tree


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    branches = {
        "x": np.full(3, 5.0),
        "sw": np.array([0.7, -0.2, 1], np.float32),
        "sign": np.array([1.0, -1.0, 1.0]),
        "passed": np.array([1.0, 0.0, 1.0]),
        "n": np.array([2, 0, 1], np.int32),
        "ws": [[0.5], [1.0], [1.0]],
        "p4": [[[1, 2, 3, 4], [5, 6, 7, 8]], [], [[1, 2, 3, 4]]],
    }
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", branches, "RNTuple")


def warnings(tree, cut):
    define = {"w": "sw", "scaled": "n * (x > 0)", "mask": "n & 2", "last": "p4[n-1]"}
    return " ".join(counted(tree, cut=cut, define=define, candidates="first").warnings)


@pytest.mark.parametrize(
    ("cut", "entries"),
    [
        ("sw", 2),
        ("w", 2),
        ("abs(sw)", 2),
        ("x > 0 ? sw : 0", 2),
        ("sign", 1),
        ("scaled", 1),
        ("ws[0]", 1),
    ],
)
def test_a_weight_as_a_cut(tree, cut, entries):
    assert f"other than 0 or 1: {entries}." in warnings(tree, cut)


@pytest.mark.parametrize(
    "cut", ["passed", "n", "n & 2", "mask", "n - 2", "Sum$(p4 > 2)", "sw != 0"]
)
def test_flags_counts_and_masks_are_no_weights(tree, cut):
    assert not warnings(tree, cut)


@pytest.mark.parametrize(
    "cut",
    ["p4[n-1][3] > 0", "last[3] > 0", "(2 * p4[n-1])[3] > 0", "p4[n-1] > 0", "x > 0 && last > 0"],
)
def test_a_computed_index_of_an_outer_list_is_reported(tree, cut):
    assert "index is out of range: 1." in warnings(tree, cut)


@pytest.mark.parametrize(
    "cut",
    [
        "n > 0 && p4[n-1][3] > 0",
        "n > 0 && p4[n-1] > 0",
        ["n > 0", "p4[n-1] > 0"],
        "Alt$(p4[n-1][3], 1) > 0",
        "p4[1][3] > 0",
    ],
)
def test_a_guarded_or_constant_one_is_not(tree, cut):
    assert not warnings(tree, cut)
