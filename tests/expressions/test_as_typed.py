"""Cuts as people type and paste them. Expected rows are worked out by hand."""

from pathlib import Path

import awkward as ak
import numpy as np
import pytest
from support import AXIS, counted, write_tree

import hepulim
from hepulim import HepulimError
from hepulim._expressions.parser import parse


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    branches = {
        "x": np.full(6, 5.0),
        "n": np.arange(6),
        "s": ak.Array(["ab", "ab", "a#b", "a//b", "c;", ""]),
        "4C_chi2": np.arange(6.0),
        "v": [[0]] * 6,
    }
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", branches)


def observed(tree, cut):
    """With the cut written into a YAML file, as it stands."""
    Path("c.yaml").write_text(
        f"data: {{files: {tree}}}\nregions: [{AXIS}]\noutput: {{formats: []}}\ncut: {cut}\n",
        encoding="utf-8",
    )
    return hepulim.run("c.yaml").channels["c"].observed


@pytest.mark.parametrize(
    "cut",
    [
        "“n < 2”",
        "‘n < 2’",
        "„n < 2“",
        "«n < 2»",
        "“s == “ab””",
        '‘s == "ab"’',
        "“ab” == s && s != “c”",
        "s == „ab“",
        "n < 2;",
        "“n < 2”;",
        "“n < 2;”",
        "n\u200b < 2",
        "s == 'a//b' || s == 'c;'",
        "s == 'a#b' || n < 1",
        "n < 1or n > 4",
        "n > 0 /* not && the first */ && n < 3",
        "n > 0 && n < 3 // two of them",
        "n > 0 && n < 3 // GeV",
        "|\n  n > 0  # it's “not” the first\n  && n < 3",
        "|\n  n > 0 &&  // n > 0 as in the note\n  n < 3;  // pt and eta",
        "|\n  # the first two\n  n > 0\n  # && n > 1\n  && n < 3",
        "|\n  n > 0 &&\n  // n > 1 &&\n  n < 3",
        "|\n  n > 0 /* one\n  and two */ && n < 3",
        ">\n  n > 0 /* one */\n  && n < 3",
        ">\n  n > 0 &&\n  n < 3  # two of them",
        ">\n  n > 0  # one\n  && n < 3",
        "n > 0  // one\n  && n < 3",
        "\n  - n > 0  # YAML's own comment\n  - n < 3",
    ],
)
def test_read_as_meant(tree, cut):
    assert observed(tree, cut) == 2


@pytest.mark.parametrize(
    "cut",
    [
        "n > 0  # one && n < 3",
        "n > 0  // one && n < 3",
        "n > 0 &&  # one n < 3",
        "n > 0 &&  # one flag",
        "n > 0  # one and flag",
        "n  # one + 1",
        "n > 0\n&& x > 0  # one && n < 3",
        "n > 0\nand x > 0  # one and n < 3",
        "n > 0\n# && n > 1 && n < 3",
        "# one n < 3 &&\n  n > 0",
    ],
)
def test_a_comment_swallows_no_line_that_was_folded_into_it(cut):
    with pytest.raises(HepulimError, match=r"/\* \*/"):
        parse(cut)


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("4C_chi2 < 3", "backticks: `4C_chi2`"),
        ("2e2mu > 0", "backticks: `2e2mu`"),
        ("4l_m > 0", "backticks: `4l_m`"),
        ("fit.4C > 0", "backticks: `fit.4C`"),
        ("n > 20GeV", "no unit"),
        ("n > 0; n < 3", "Join conditions with '&&'"),
        ("n // 2", "floor"),
        ("x > n // x", "floor"),
        ("n // 2 == 1\n&& x > 0", "floor"),
        ("n > 0 /* one", "comment is not closed"),
    ],
)
def test_advice(tree, cut, message):
    with pytest.raises(HepulimError, match=message):
        counted(tree, cut=cut)


def test_the_advised_backticks_work(tree):
    assert counted(tree, cut="`4C_chi2` < 3").observed == 3


def test_the_text_that_is_reported_may_be_put_on_one_line():
    assert parse("n > 0  # one\n// two\n&& n < 3; /* three */").text == "n > 0\n&& n < 3"
