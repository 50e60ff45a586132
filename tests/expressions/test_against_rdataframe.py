"""Generated expressions against RDataFrame: their types, and their values in every entry.

Runs where ROOT is: pip install root==0.1a12
"""

import importlib.util
import json
import random
import re
import subprocess
import sys

import awkward as ak
import numpy as np
import pytest
import uproot
from support import counted

from hepulim._expressions.columns import Column
from hepulim._expressions.parser import parse
from hepulim._expressions.program import Program, Scope

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("ROOT"), reason="ROOT is not installed"
)

ENTRIES = 60

# One Define holds all the expressions, as compiling each alone would take minutes.
SCRIPT = """
import json, sys, ROOT
ROOT.gInterpreter.Declare('''
template <class T> void put(std::vector<double>& row, T value) {
  row.push_back(value);
  row.push_back(std::is_same_v<T, bool> ? 0 : std::is_floating_point_v<T> ? 100 + int(sizeof(T))
                : std::is_signed_v<T> ? -int(sizeof(T)) : int(sizeof(T)));
}''')
path, texts = json.load(sys.stdin)
body = "std::vector<double> row; " + "".join(f"put(row, {each});" for each in texts) + "return row;"
rows = ROOT.RDataFrame("events", path).Define("all", body).Take["std::vector<double>"]("all")
print(json.dumps([list(row) for row in rows.GetValue()]))
"""

# <i> is an integer, <r> a real number, <n> either and <c> a condition. <F> and <I> are collections
# of floats and of integers with the size of pt, <M> a mask for them, and <V> any collection.
LEAVES = {
    "i": "k u tiny byte big count flag 2 3 7u 5L 0x1F 010 'a' 0xFFFFFFFF 3000000000 rdfentry_",
    "r": "f g d 0.5 0.1f 2. 1e-1 M_PI",
    "c": "flag f>0.1 f>=0.1f k<u pt.empty() true",
    "F": "pt eta phi",
    "I": "q id",
    "M": "good pt>20 q<0",
    "V": "pt q id other wide good",
}
FORMS = {
    "i": """<i>+<i>; <i>-<i>; <i>*<i>; <i>/<i>; <i>%<i>; (<i>); (<i>&<i>); (<i>|<i>); (<i>^<i>);
        (<i><<2); (<i>>>1); (-<i>); (<c>); int(<r>); (unsigned int)(<i>); (short)(<i>);
        static_cast<long long>(<n>); (UChar_t)(<i>); abs(int(<i>)); (<c>?<i>:<i>); <V>.size();
        Sum(<M>); Sum(<I>); ArgMax(<V>); ROOT::VecOps::ArgMin(<V>); <I>.at(<i>,-1);
        (pt.size()>1?<I>[1]:0); Argsort(<V>).at(1,9); Nonzero(<V>).at(0,9); TMath::Nint(<r>);
        std::max(k,int(<i>)); TMath::Sign(k,int(<i>))""",
    "r": """<r>+<n>; <n>-<r>; <r>*<n>; <n>/(<r>); (<r>); (-<r>); float(<n>); (double)(<n>);
        abs(<r>); sqrt(abs(<r>)); std::floor(<n>); round(<n>); fmod(<r>,<n>); TMath::Sqrt(<n>);
        TMath::Abs(<r>); min(f,float(<n>)); TMath::Max(d,double(<n>)); (<c>?<n>:<r>); Sum(<F>);
        Mean(<V>); 1.0f*<V>.at(<i>,0.5); (pt.empty()?0:Max(<F>)); (count>0?Min(<F>):g);
        (count?<F>.back():0); (count?Sort(<F>).front():0); ROOT::VecOps::DeltaPhi(<r>,<r>);
        ROOT::VecOps::DeltaR(f,g,<r>,d); 1.0f*Sum(<V>)""",
    "n": "<i>; <r>",
    "c": """<n><<n>; <n>>=<n>; <n>==<n>; <n>!=<n>; <c>&&<c>; <c>||<c>; <c> or not (<c>); !(<c>);
        (<c>); Any(<M>); All(<V>); <V>.empty(); (count<2||<F>[1]>(<n>));
        (count>0&&<I>.at(count-1)>0)""",
    "F": """(<F>+<F>); (<F>*float(<n>)); (<F>/<I>); (-<F>); abs(<F>); Reverse(<F>); Sort(<F>);
        Take(<F>,Argsort(<F>)); Where(<M>,<F>,0.1); Where(<M>,<F>,<F>); DeltaPhi(<F>,<F>);
        DeltaPhi(f,<F>); DeltaR(<F>,<F>,<F>,<F>); DeltaR2(eta,<F>,phi,<F>); (<c>?<F>:<F>)""",
    "I": "(<I>+<I>); (<I>/2); (<I>%3); (<I>&3); (<I>*(<i>)); (-<I>); (<M>); Where(<M>,<I>,2.5)",
    "M": "<F>>(<n>); <I>==<I>; (<M>)&&(<M>); (<M>)||flag; !(<M>); <F><<F>",
    "V": """<F>; <I>; <F>[<M>]; <I>[<I>&1]; (<V>*(<n>)); abs(<I>-2); Concatenate(<V>,<V>);
        Take(q,2,1); Take(<F>,-3,0.5f); Take(<F>,int(count)/2); Take(<F>,-int(count/2));
        Take(<F>,{2,0},g); Take(<F>,Nonzero(<M>)); Reverse(<V>); ROOT::RVecF{f,g};
        Where(<M>,1,2)""",
}
# These pass through sin, log and their like, which C libraries round differently.
ROUNDED = [
    "InvariantMass(pt,eta,phi,pt/2)",
    "InvariantMass(wide,wide/50,wide,wide)",
    "Sum(cosh(eta)*pt)",
    "Sum(pow(pt,2))",
    *(f"{name}({x})" for name in ("sin", "exp", "erf", "TMath::Cos") for x in "fdk"),
    *(f"{name}(g*g,{x})" for name in ("pow", "atan2", "hypot", "TMath::Power") for x in "fdk"),
]
CUTS = ["f>=0.1", "f==0.1f", "f*3==0.3f", "count-3<0||k>0", "Sum(pt>20)/2==1", "Sum(id)>100"]


def generated(rng, kind, depth):
    if depth <= 0 and kind in LEAVES:
        return rng.choice(LEAVES[kind].split())
    form = rng.choice(FORMS[kind].split(";")).strip()
    return re.sub(r"<(\w)>", lambda m: generated(rng, m[1], rng.randrange(max(depth, 1))), form)


def branches():
    rng = np.random.default_rng(1998)
    count = rng.choice([0, 1, 2, 3, 12], ENTRIES)

    def lists(draw, type_, counts=count):
        return ak.unflatten(draw(counts.sum()).astype(type_), counts)

    def whole(low, high):
        return lambda size=ENTRIES: rng.integers(low, high, size)

    def real(low, high):
        return lambda size=ENTRIES: rng.uniform(low, high, size)

    return {
        "x": np.full(ENTRIES, 5.0),
        "count": count.astype(np.uint32),
        "k": whole(-5, 6)().astype(np.int32),
        "u": whole(1, 9)().astype(np.uint32),
        "tiny": whole(-128, 128)().astype(np.int8),
        "byte": whole(1, 256)().astype(np.uint8),
        "big": whole(2**60, 2**61)(),
        "flag": whole(0, 2)().astype(bool),
        "f": (whole(-3, 4)() / 10).astype(np.float32),
        "g": real(-9, 9)().astype(np.float32),
        "d": real(-4, 4)(),
        "pt": lists(real(5, 50), np.float32),
        "eta": lists(real(-2, 2), np.float32),
        "phi": lists(real(-3.14, 3.14), np.float32),
        "q": lists(whole(-2, 3), np.int32),
        "id": lists(whole(0, 200), np.uint8),
        "good": lists(whole(0, 2), bool),
        "wide": lists(real(5, 50), np.float64),
        "other": lists(real(-1, 1), np.float32, whole(0, 3)()),
    }


class Tree:
    description, aliases = "generated", {}

    def __init__(self):
        self.arrays = branches()
        self.columns = {
            name: Column(each)
            if isinstance(each, np.ndarray)
            else Column(ak.flatten(each).to_numpy(), (ak.num(each).to_numpy(),))
            for name, each in self.arrays.items()
        }

    def find(self, name):
        return name if name in self.columns else None

    def names(self):
        return self.columns

    def values(self, text):
        """None where C++ leaves them undefined, so that ROOT cannot be asked."""
        program = Program(self)
        slot = program.add(parse(text, "rdataframe"), Scope({}))
        assert not program.problems
        column = program.run(self.columns, 0, ENTRIES, {slot})[slot]
        return None if column.faults else column.values


def type_code(dtype):
    return {"b": 0, "f": 100 + dtype.itemsize, "i": -dtype.itemsize, "u": dtype.itemsize}[
        dtype.kind
    ]


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The file; our values for each expression; and RDataFrame's, with the code of their type."""
    tree, rng, ours = Tree(), random.Random(1998), {}
    texts = [generated(rng, rng.choice("irc"), rng.randrange(1, 5)) for _ in range(600)]
    for text in (*texts, *ROUNDED, *CUTS):
        if (values := tree.values(text)) is not None:
            ours[text] = values
    path = str(tmp_path_factory.mktemp("tree") / "t.root")
    with uproot.recreate(path) as file:
        file.mktree("events", tree.arrays)
    script, request = [sys.executable, "-c", SCRIPT], json.dumps([path, list(ours)])
    table = np.array(json.loads(subprocess.check_output(script, input=request, text=True))).T
    return path, ours, dict(zip(ours, zip(table[::2], table[1::2, 0], strict=True), strict=True))


def test_types(compared):
    _, ours, theirs = compared
    assert len(ours) > 450
    assert [text for text in ours if type_code(ours[text].dtype) != theirs[text][1]] == []


def test_values_to_the_last_bit(compared):
    _, ours, theirs = compared
    exact = {text: ours[text].astype(float) for text in ours if text not in ROUNDED}
    assert [t for t in exact if not np.array_equal(exact[t], theirs[t][0], equal_nan=True)] == []


def test_rounded_values(compared):
    _, ours, theirs = compared
    for text in ROUNDED:
        # An invariant mass amplifies the rounding by (E/m)^2, which is below 50 here.
        units = 100 if text.startswith("Invariant") else 4
        precision = units * np.finfo(ours[text].dtype).eps
        np.testing.assert_allclose(ours[text], theirs[text][0], rtol=precision, err_msg=text)


def test_counts_from_the_file(compared):
    path, _, theirs = compared
    counts = {cut: counted(path, cut=cut, syntax="rdataframe").observed for cut in CUTS}
    assert counts == {cut: theirs[cut][0].sum() for cut in CUTS}
