"""The stated limit on nesting is the real one."""

import numpy as np
import pytest
from support import counted, write_tree

from hepulim import HepulimError


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    branches = {"x": np.full(3, 5.0), "n": np.arange(3), "v": [[0, 1, 2]] * 3}
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", branches)


@pytest.mark.parametrize(
    "level",
    ["({})", "abs({})", "v[{}]", "-(-{})", "!!({})", "(n ? {} : 0)", "0 || 1 && 0 < 0 + 1*({})^2"],
)
def test_brackets(tree, level):
    cut = "n"
    for _ in range(100):
        cut = level.format(cut)
    assert counted(tree, cut=f"{cut} && x > 0").observed == 2
    with pytest.raises(HepulimError, match="limit of 100 levels"):
        counted(tree, cut=level.format(cut))


@pytest.mark.parametrize("link", ["!!", "n == 9 ? 0 : "])
def test_a_chain_without_brackets_has_no_depth(tree, link):
    assert counted(tree, cut=link * 1500 + "n").observed == 2


def test_defines(tree):
    define = {"d1": "(" * 100 + "n" + ")" * 100} | {f"d{n + 1}": f"d{n}" for n in range(1, 101)}
    assert counted(tree, define=define, cut="d100 > 0").observed == 2
    with pytest.raises(HepulimError, match="limit of 100 levels"):
        counted(tree, define=define, cut="d101 > 0")
