"""Indices of inner dimensions. Expected entries are worked out by hand."""

import numpy as np
import pytest
from support import counted, write_tree

from hepulim import HepulimError


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    branches = {
        "x": np.full(3, 5.0),
        "n": np.array([1, 0, 2]),
        "q": [[1, -1], [], [1, 1]],
        "m": [[[1, 2], [3, 4]], [], [[5], [6, 7]]],
        "cube": np.arange(24).reshape(3, 2, 2, 2).tolist(),
        "tracks": [[{"p": [1, 2]}, {"p": [3, 4]}], [], [{"p": [5, 6]}]],
    }
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", branches, "RNTuple")


@pytest.mark.parametrize(
    ("cut", "rows"),
    [
        ("Sum$(m[][1]) == 6", 1),
        ("Sum$(m[][1]) == 7", 1),
        ("m[][1] > 0", 3),
        ("m[][0] > 2 && q > 0", 2),
        ("Max$(m[][n]) == 4", 1),
        ("Sum$(m[][]) == 10", 1),
        ("Sum$(cube[][][1]) == 1 + 3 + 5 + 7", 1),
        ("Sum$(cube[][1]) == 2 + 3 + 6 + 7", 1),
        ("Sum$(cube[][1][0]) == 2 + 6", 1),
        ("Sum$(cube[1][][0]) == 4 + 6", 1),
        ("Sum$(tracks[].p[1]) == 6", 2),
    ],
)
def test_rows_kept(tree, cut, rows):
    assert counted(tree, cut=cut, candidates="all").observed == rows


@pytest.mark.parametrize(("cut", "message"), [("q[][0]", "dimensions"), ("m[][q]", "one index")])
def test_refusals(tree, cut, message):
    with pytest.raises(HepulimError, match=message):
        counted(tree, cut=cut)
