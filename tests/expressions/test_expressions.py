"""The expression language. Expected rows are worked out by hand, from the tree below."""

import math
import operator
from pathlib import Path

import awkward as ak
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import counted, write_tree

from hepulim import HepulimError
from hepulim._expressions.columns import Column
from hepulim._expressions.parser import parse
from hepulim._expressions.program import Program, Scope

BRANCHES = {
    "x": np.full(4, 5.0),
    "kind": np.array([2, 2, 1, 2], np.int32),
    "z": np.array([1, -1, 1, 2], np.int32),
    "u": np.array([1, 2, 3, 4], np.uint32),
    "m": np.array([5.27, 5.28, 5.29, np.nan], np.float32),
    "tau": np.array([0.5, 2, 3, 0.1]),
    "j": [[1.0, 1.0], [], [1.0, 9.0], [9.0]],
    "k": [[1], [0, 1], [], [0]],
    "tiny": np.array([100, 100, -100, 1], np.int8),
    "big": np.array([2**63 + 1, 2**63, 2**53 + 1, 2**53], np.uint64),
    "flag": np.array([True, False, True, True]),
    "s": ak.Array(["ab", "abc", "", "ab"]),
    "lambda": np.arange(4),
    "__event__": np.arange(4),
}


@pytest.fixture(scope="module", params=["TTree", "RNTuple"])
def tree(request, tmp_path_factory):
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", BRANCHES, request.param)


KEPT = {
    2: [
        "kind==2 && z>0",
        "kind == 2 and z > 0",
        "(kind==2) & (z>0)",
        "kind==2 & (z>0)",
        "0 < z < 2",
        "u - 3 < 0",
        "u & 2",
        "(u & 0x2) == 2",
        "m >= 5.27",
        "tau > 1",
        "j[1] > 0",
        "Sum$(j < 5) > 0",
        "z>0 || j[1]>0",
        "u % 2",
        "big % 2 == 1",
        "u >> 1 == 1",
        "(1 << u) & 0b1100 && u > 1",
        "s == 'ab'",
        's != "ab"',
        "int(tau) == 0",
        "(int)tau == 0",
        "static_cast<int>(tau) > 0",
        "Max$(j) == 9",
        "MaxIf$(j, j < 5) == 1",
        "Length$(j) == 2",
        "@j.size() == 2",
        "Alt$(j[1], -1) < 0",
        "Entry$ < 2",
        "lambda > 1",
        "__event__ < 2",
        "TMath::Odd(u)",
        "z − 1 == 0",
        "tiny*tiny > 100 && tiny > 0",
        "j[Length$(j)-1] == 9",
        "Sum$(j[k]) > 0 && u != 1 || u == 1",
        "u/2 > 1",
        "-z^2 == -1 && z > 0",
        "u & ~1 & 2",
    ],
    3: [
        "kind^2 == 4",
        "kind**2 == 4",
        "not z < 0",
        "!(z < 0)",
        "~(z < 0)",
        "flag",
        "flag == true",
        "strstr(s, 'ab')",
        "(z > 0 ? u : -u) > 0",
        "TMath::Abs(z) < TMath::PiOver2()",
        "std::isfinite(m)",
        "Min$(j) > 0",
        "tau < pi - 0.2",
    ],
    1: [
        "big == 9007199254740993",
        "big & 1 << 63 && big & 1",
        "z % 2 == -1",
        "m == 5.27f",
        "!flag",
        "TMath::IsNaN(m)",
    ],
    4: [
        "Entries$ == 4",
        "1",
        "m != 1",
        "2^-1 == 0.5",
        "round(2.5) == 3 && TMath::Nint(2.5) == 2",
        "010 == 10",
    ],
}


@pytest.mark.parametrize(("cut", "rows"), [(cut, n) for n, cuts in KEPT.items() for cut in cuts])
def test_rows_kept(tree, cut, rows):
    assert counted(tree, cut=cut).observed == rows


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("u & 2 == 2", "ambiguous"),
        ("z = 1", "'=='"),
        ("zz > 0", "Did you mean 'z'"),
        ("abs(z, 1)", "one argument"),
        ("Abs(z)", "Did you mean 'abs'"),
        ('__import__("os")', "unknown function"),
        ("z.cumsum()", "unknown method"),
        ("2^z^2", "ambiguous"),
        ("u % 4 * 2", "ambiguous"),
        ("1 << u + 1", "ambiguous"),
        ("z < 2 == 1", "ambiguous"),
        ("z > 0 - u < 3", "both < and >"),
        ("Alt$(j[0] * j, 0)", "needs an element"),
        ("Sum$(j * Iteration$)", "not supported"),
        ("(z>0)^(u>1)", "exclusive or"),
        ("~u", "Write '!'"),
        ("j[-1] > 0", "negative"),
        ("j[j > 1] > 0", "condition as an index"),
        ("z[0]", "only a collection"),
        ("Sum$(j + k)", "different lengths"),
        ("Alt$(j, 0)", "needs an element"),
        ("s > 1", "string"),
        ("s", "string"),
        ("(z > 0", "expected '\\)'"),
        ("z > 0 &&", "found the end"),
        ("1e999", "too large"),
        pytest.param("(" * 5000 + "z" + ")" * 5000, "limit of 100 levels", id="deep"),
        pytest.param("z+" * 60_000 + "z", "limit of 100,000", id="long"),
    ],
)
def test_refusals(tree, cut, message):
    with pytest.raises(HepulimError, match=message):
        counted(tree, cut=cut)


def test_a_refusal_points_at_the_fault(tree):
    with pytest.raises(HepulimError, match=r"\n    kind > 0 && zz\n {16}\^"):
        counted(tree, cut="kind > 0 && zz")


def test_a_long_chain_is_not_nesting(tree):
    assert counted(tree, cut=" || ".join(f"u == {n}" for n in range(3, 1500))).observed == 2


def test_defines_use_each_other_in_any_order_and_are_computed_once(tree):
    doubling = {f"d{n}": f"d{n - 1} + d{n - 1}" for n in range(60, 0, -1)} | {"d0": "z"}
    assert counted(tree, define=doubling, cut="d60 == 2^60").observed == 2


@pytest.mark.parametrize("define", [{"a": "b", "b": "a + 1"}, {"z": "z/1000"}])
def test_a_cycle_is_refused(tree, define):
    with pytest.raises(HepulimError, match="a cycle"):
        counted(tree, define=define)


def test_names_with_dots_and_in_backticks():
    path = write_tree(
        "t.root", {"x": np.full(3, 5.0), "B.M": np.arange(3.0), "p/E": np.arange(3.0)}
    )
    assert counted(path, cut="B.M > 0 && `p/E` < 2").observed == 1


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"cut": "1/(kind-1) > 0"}, "inf or NaN"),
        ({"cut": "sqrt(z) > 0"}, "inf or NaN"),
        ({"cut": "Sum$(log(j-1)) < 5"}, "inf or NaN"),
        ({"cut": "kind != 1 && 1/(kind-1) > 0"}, None),
        ({"cut": "(z > 0 ? sqrt(z) : 1) > 0"}, None),
        ({"cut": ["z > 0", "sqrt(z) > 0"]}, None),
        ({"cut": "Length$(j) < 2 || j[1] > 5"}, "Alt$"),
        ({"cut": "Length$(j) > 1 && j[1] > 5"}, None),
        ({"cut": "Max$(j * m) > 0"}, "minimum or maximum"),
        ({"cut": "max(m, 1) > 0"}, "minimum or maximum"),
        ({"cut": "fmax(m, 1) > 0"}, None),
        ({"cut": "j[Length$(j) - 1] > 0"}, "index is out of range: 1"),
        ({"cut": "Length$(j) > 0 && j[Length$(j) - 1] > 0"}, None),
        ({"cut": "Sum$(Alt$(j[k], 1)) > 0"}, None),
        ({"cut": "tau * (z > 0)"}, "takes the key weight"),
        ({"cut": "(u > 1) * (z > 0)"}, None),
        ({"cut": "(int)tau > 0"}, "ROOT ignores"),
        ({"define": {"x": "m"}}, "lie in no region: 1"),
        ({"define": {"x": "5"}}, "hides the branch"),
    ],
)
def test_surprises_are_reported_and_guarded_ones_are_not(tree, keys, warning):
    warnings = " ".join(counted(tree, **keys).warnings)
    assert warning in warnings if warning else not warnings


def test_nested_collections():
    nested = [[[1, 2], [3]], [], [[], [4, 5, 6]]]
    path = write_tree("t.root", {"x": np.full(3, 5.0), "v": nested}, "RNTuple")
    kept = {
        "v[1][0] > 3": 1,
        "Sum$(v) == 6": 1,
        "Sum$(v[1]) == 15": 1,
        "v.size() == 2": 2,
        "Length$(v) == 3": 2,
    }
    assert {cut: counted(path, cut=cut).observed for cut in kept} == kept


def test_optional_fields_are_missing_elements():
    path = write_tree("t.root", {"x": np.full(4, 5.0), "o": [1, None, None, -1]}, "RNTuple")
    assert [counted(path, cut=cut).observed for cut in ("o != 0", "Alt$(events.o, 1) > 0")] == [
        2,
        3,
    ]


class Numbers:
    description, aliases = "numbers", {}
    values = {"a": [0.5, -2.0, 3.0, 0.0], "b": [1.0, 7.0, -0.25, 3.0]}  # noqa: RUF012

    def find(self, name):
        return name if name in self.values else None

    def names(self):
        return self.values


def evaluate(text):
    program = Program(Numbers())
    slot = program.add(parse(text), Scope({}))
    if program.problems:
        raise HepulimError(program.problems[0])
    columns = {name: Column(np.array(values)) for name, values in Numbers.values.items()}
    return program.run(columns, 0, 4, {slot})[slot].values


# Each operator with its precedence in C, and its meaning in plain Python.
BINARY = {
    "||": (1, lambda x, y: bool(x) or bool(y)),
    "&&": (2, lambda x, y: bool(x) and bool(y)),
    "<": (3, operator.lt),
    ">=": (3, operator.ge),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "+": (4, operator.add),
    "-": (4, operator.sub),
    "*": (5, operator.mul),
}
UNARY = {"-": operator.neg, "!": operator.not_, "abs": abs, "atan": math.atan, "floor": math.floor}


def binary(symbol, left, right):
    """Text with only the parentheses that C needs, its values, and its precedence."""
    level, meaning = BINARY[symbol]
    first = f"({left[0]})" if left[2] < level + (level == 3) else left[0]
    second = f"({right[0]})" if right[2] <= level else right[0]
    return f"{first} {symbol} {second}", [*map(float, map(meaning, left[1], right[1]))], level


def unary(name, operand):
    inside = operand[0] if name in "-!" and operand[2] > 5 else f"({operand[0]})"
    return name + inside, [float(UNARY[name](x)) for x in operand[1]], 6


def conditional(*parts):
    values = [y if x else z for x, y, z in zip(*(part[1] for part in parts), strict=True)]
    return "({}) ? {} : {}".format(*(part[0] for part in parts)), values, 0


trees = st.recursive(
    st.sampled_from(
        [(n, v, 9) for n, v in Numbers.values.items()]
        + [(t, [float(t)] * 4, 9) for t in ("2", ".5", "1e1", "0")]
    ),
    lambda inner: (
        st.builds(binary, st.sampled_from([*BINARY]), inner, inner)
        | st.builds(unary, st.sampled_from([*UNARY]), inner)
        | st.builds(conditional, inner, inner, inner)
    ),
    max_leaves=14,
)


@settings(max_examples=300)
@given(trees)
def test_random_trees_match_direct_evaluation(tree):
    assert evaluate(tree[0]).astype(float).tolist() == pytest.approx(tree[1])


WORDS = [
    *"ab()[]?:,+-*/%^&|!~<>'\"`.$@ 01",
    "&&",
    "==",
    "<<",
    "not ",
    "Sum$(",
    "Alt$(",
    "abs(",
    "(int)",
    "1e308",
    "0x",
    "'s'",
]


@settings(max_examples=600)
@given(st.text(max_size=20) | st.lists(st.sampled_from(WORDS), max_size=10).map("".join))
def test_random_text_gives_a_result_or_our_own_error(text):
    try:
        values = evaluate(text)
    except HepulimError:
        return
    assert values.shape == (4,)


def test_no_module_can_execute_text():
    import hepulim

    for path in Path(hepulim.__file__).parent.rglob("*.py"):
        assert not any(f" {call}(" in path.read_text() for call in ("eval", "exec", "compile")), (
            path
        )
