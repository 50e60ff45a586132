"""RDataFrame's syntax. Expected rows are worked out by hand, by the rules of C++."""

import re

import awkward as ak
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AXIS, PROJECT, counted, write_tree

from hepulim import HepulimError
from hepulim._expressions.columns import Column
from hepulim._expressions.grammars import GRAMMARS
from hepulim._expressions.parser import parse
from hepulim._expressions.program import Program, Scope

BRANCHES = {
    "x": np.full(4, 5.0),
    "n": np.array([2, 0, 3, 1], np.uint32),
    "k": np.array([-3, 0, 1, 2], np.int32),
    "f": np.array([0.1, 0.1, 0.2, np.nan], np.float32),
    "pt": ak.values_astype([[50, 30], [], [10, 45, 20], [5]], np.float32),
    "id": ak.values_astype([[200, 100], [], [1, 0, 1], [0]], np.uint8),
    "other": [[1], [2], [3, 4, 5], []],
    "odd": [[np.nan, 1], [1, np.nan, 2], [], [np.nan]],
    "rows": [[[1, 2], [3]], [], [[]], [[4]]],
    "maybe": [1, None, 2, 3],
    "s": ak.Array(["ab", "a", "", "ab"]),
}


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", BRANCHES, "RNTuple")


def run(tree, cut, **keys):
    return counted(tree, cut=cut, syntax="rdataframe", **keys)


KEPT = {
    1: [
        "k/2 == -1",
        "k % 2 == -1",
        "(n^1) == 3",
        "n > 0 && pt.back() == 20",
        "Sum(pt > 20) == 2",
        "ArgMax(pt) == 1",
        "Mean(pt) == 40",
        "n > 1 && Take(pt, Reverse(Argsort(pt)))[1] == 20",
        "Sum(Take(pt, -2, 1.f)) == 6",
        "n > 2 && Sum(Take(pt, {0, 2})) == 30",
        "Sum(Where(pt > 20, pt, 0)) == 45",
        "Sum(Concatenate(pt, other)) == 2",
        "Sum(n > 1 ? other : pt) == 12",
        "Max(ROOT::RVecF{k, n}) == 3",
        "!odd.empty() && Max(odd) == 2",
        "rows.size() > 1 && rows[1].front() == 3",
        "!rows.empty() && rows.back().empty()",
        "n == 2 && abs(DeltaPhi(3., -3.) - 0.2832) < 1e-3",
        "not k == 1",
        "rdfentry_ == 3",
    ],
    2: [
        "n/2 == 1",
        "f == 0.1f",
        "f > 0.1f || f != f",
        "pt[pt > 40].size() == 1",
        "pt[id].size() == 2",
        "ROOT::VecOps::Any(pt > 40)",
        "All(pt > 20)",
        "n == 0 || pt[0] > 20",
        "n == 0 ? true : pt.at(0) > 20",
        ["n > 0", "pt[0] < 20"],
        "pt.at(1, -1) < 0",
        "Nonzero(id).size() == 2",
        "(unsigned long long)n >= 2",
        "static_cast<float>(n)/2 > 0.6",
        "(n & ~1u) == 2",
        "return n > 1;",
        's == "ab"',
        "n != 0 && maybe > 1",
    ],
    3: ["f > 0.1", "int(n) - 3 < 0", "k != 0 && 6/k != 0"],
    4: ["010 == 8 && 0x10 == 16 && 'a' == 97 && 1/2 == 0 && 1./2 == .5 && 1ULL << 40 > 1"],
}


@pytest.mark.parametrize(("cut", "rows"), [(cut, n) for n, cuts in KEPT.items() for cut in cuts])
def test_rows_kept(tree, cut, rows):
    result = run(tree, cut)
    assert (result.observed, list(result.warnings)) == (rows, [])


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("pt[1] > 0", "'pt.size() > 1 &&' or an earlier cut, or write pt.at(1, default)"),
        ("n > 0 && pt[pt > 20].at(0) > 0", "'pt[pt > 20].size() > 0 &&'"),
        ("pt[n - 1] > 0", "'pt.size() > (n - 1) &&'"),
        ("pt[0] > 0 && n > 0", "lack this element"),
        (["pt[0] > 0", "n > 0"], "lack this element"),
        ("Any(n > 0 && pt > pt[0])", "lack this element"),
        ("rows[0].size() > 0", "lack this element"),
        ("Max(2 * pt) > 0", "'(2 * pt).size() > 0 &&'"),
        ("pt.front() > 0", "empty in some entries"),
        ("Sum(Take(pt, 1)) > 0", "Take(pt, 1, default)"),
        ("Sum(Take(pt, 2000000000, 0)) > 0", "at most 100"),
        ("Sum(Take(pt, {1})) > 0", "as a count"),
        ("Any(pt > other)", "differ in size"),
        ("Any(pt[other])", "Take(x, indices)"),
        ("6/k > 0", "divided by zero"),
        ("k * 2000000000 > 0", "overflows"),
        ("int(f) > 0", "NaN"),
        ("1 << 40 > n", "1ULL"),
        ("Any(Sort(odd))", "sorting a NaN"),
        ("maybe > 0", "optional field"),
        ("(f^2) > 0", "pow(a, b)"),
        ("f^2 > 0", "pow(a, b)"),
        ("f**2 > 0", "pow(a, b)"),
        ("f % 2", "fmod"),
        ("0 < k < 2", "Use &&"),
        ("n & 2 == 2", "ambiguous"),
        ("~(k > 0)", "always true"),
        ("abs(n - 3) < 1", "unsigned"),
        ("k == 08", "octal"),
        ("pt[-1] > 0", "x.back()"),
        ("Sum(k) > 0", "needs a collection"),
        ("Sum(rows) > 0", "collection of collections"),
        ("Sum(pt > 0 ? pt : pt)", "Where(c, a, b)"),
        ("Take(pt)", "two or three arguments"),
        ("Sum$(pt) > 0", "Did you mean 'Sum'? It belongs to the default syntax"),
    ],
)
def test_refusals(tree, cut, message):
    with pytest.raises(HepulimError, match=re.escape(message)):
        run(tree, cut)


@pytest.mark.parametrize(
    "cut",
    [
        "Sum(pt) > 0",
        "ROOT::VecOps::Any(pt)",
        "pt.at(0)",
        "pt[pt > 1].size()",
        "DeltaPhi(f, f)",
        "DeltaR(f, f, f, f)",
        "rdfentry_",
    ],
)
def test_the_default_syntax_suggests_the_key(tree, cut):
    with pytest.raises(HepulimError, match="syntax: rdataframe"):
        counted(tree, cut=cut)


@pytest.mark.parametrize(
    ("cut", "rows", "entries"),
    [
        ("n - 3 < 0", 0, 3),
        ("n > -1", 0, 4),
        ("n > k", 1, 1),
        ("pt.size() - 1 > 1", 2, 1),
        ("Sum(id) > 50", 0, 1),
        ("Any(other - pt.size() > 9)", 1, 1),
    ],
)
def test_wrapping_is_kept_and_reported(tree, cut, rows, entries):
    result = run(tree, cut)
    assert result.observed == rows
    assert f"unsigned n of 2: {entries}." in " ".join(result.warnings)


@pytest.mark.parametrize("cut", ["n > 0 && n - 1 < 5", ["n > 0", "n - 1 < 5"]])
def test_guarded_wrapping_is_not_reported(tree, cut):
    assert not run(tree, cut).warnings


def test_the_cut_guards_defines_and_variables(tree):
    keys = {"define": {"lead": "pt[0]"}, "regions": [AXIS | {"variable": "lead"}]}
    assert run(tree, "n > 0", **keys).observed == 1
    with pytest.raises(HepulimError, match=r"define\.lead: some entries lack"):
        run(tree, "x > 0", **keys)


def test_a_collection_gives_candidates(tree):
    regions = [AXIS | {"variable": "pt[pt > 20]/10"}]
    assert run(tree, "n > 0", regions=regions, candidates={"highest": "pt[pt > 20]"}).observed == 2


def test_a_blind_run_tells_nothing_of_the_signal_region(tree):
    assert not any("wraps" in each for each in run(tree, "n - 3 > 0", blind=True).warnings)
    with pytest.raises(HepulimError, match="lack this element") as refusal:
        run(tree, "pt[k] > x", blind=True)
    assert not re.search(r"\d", str(refusal.value).replace("cut[0]", ""))


def test_slices_add_up(tree, small_slices):
    path = write_tree(
        "t.root", {name: ak.concatenate([BRANCHES[name]] * 9) for name in ("x", "pt")}
    )
    assert run(path, "!pt.empty() && Sort(pt).back() > 40").observed == 18


class Few:
    description, aliases = "few", {}
    columns = {  # noqa: RUF012
        "a": Column(np.array([1, 0, 7], np.uint32)),
        "b": Column(np.array([-0.5, np.nan, 2], np.float32)),
        "s": Column(np.array(["", "a", "b"])),
        "v": Column(np.array([3, -1, 0]), (np.array([2, 0, 1]),)),
        "w": Column(np.array([True, False]), (np.array([0, 1, 1]),)),
        "m": Column(np.array([1.0, 2.0]), (np.array([2, 0, 1]), np.array([0, 1, 1]))),
    }

    def find(self, name):
        return name if name in self.columns else None

    def names(self):
        return self.columns


FORMS = """(#+#) (#/#) (#%#) (#<#) (#==#) (#&&#) (#<<#) (#?#:#) (!#) (~#) (-#) #[#] #.at(#,#)
    #.back() #.size() {#,#} RVecI{#} int(#) abs(#) min(#,#) sqrt(#) Sum(#) Mean(#) Max(#)
    ArgMin(#) All(#) Sort(#) Argsort(#) Reverse(#) Nonzero(#) Take(#,#) Take(#,#,#) Where(#,#,#)
    Concatenate(#,#) DeltaPhi(#,#) DeltaR(#,#,#,#) InvariantMass(#,#,#,#) TMath::Sign(#,#)"""
ill_typed = st.recursive(
    st.sampled_from([*Few.columns, "(0)", "(-2)", "(1e300)", "true", '"ab"']),
    lambda inner: st.builds(
        lambda form, parts: re.sub("#", lambda _: parts.pop(), form),
        st.sampled_from(FORMS.split()),
        st.lists(inner, min_size=4, max_size=4),
    ),
    max_leaves=12,
)


@settings(max_examples=400)
@given(ill_typed)
def test_any_operands_give_a_result_or_our_own_error(text):
    program = Program(Few())
    try:
        slot = program.add(parse(text, "rdataframe"), Scope({}))
        column = program.run(Few.columns, 0, 3, {slot})[slot]
    except HepulimError:
        return
    assert len(column.lengths[0] if column.lengths else column.values) == 3


def test_the_manual_names_every_function_and_method():
    words = set(re.findall(r"[\w$]+", (PROJECT / "docs/expressions.md").read_text("utf-8").lower()))
    for grammar in GRAMMARS.values():
        names = {*grammar.functions, *grammar.methods} - grammar.casts.keys()
        assert {name.rpartition("::")[2].lower() for name in names} - words == set()
