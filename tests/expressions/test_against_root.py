"""Generated cuts against TTree::GetEntries. Runs where ROOT is: pip install root==0.1a12"""

import importlib.util
import json
import random
import subprocess
import sys

import pytest
from support import counted

from hepulim import HepulimError
from hepulim._expressions.parser import parse

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("ROOT"), reason="ROOT is not installed"
)

SCRIPT = """
import json, sys, ROOT
ROOT.gInterpreter.Declare('''
void make() {
  TFile file("t.root", "RECREATE");
  TTree tree("events", "");
  double x = 5, a; float b; int n; unsigned u; std::vector<float> v, w; short grid[2][3];
  tree.Branch("x", &x); tree.Branch("a", &a); tree.Branch("b", &b); tree.Branch("n", &n);
  tree.Branch("bits", &u, "u/i"); tree.Branch("v", &v); tree.Branch("w", &w);
  tree.Branch("grid", grid, "grid[2][3]/S");
  tree.SetAlias("sum", "a + b"); tree.SetAlias("twice", "2*sum");
  TRandom3 random(1);
  for (int i = 0; i < 200; ++i) {
    a = random.Gaus(0, 2); b = random.Gaus(1, 2); n = int(random.Integer(11)) - 5;
    u = random.Integer(32); v.resize(random.Integer(4)); w.resize(v.size());
    for (auto* each : {&v, &w}) for (auto& value : *each) value = random.Gaus(0, 2);
    for (auto& row : grid) for (auto& value : row) value = random.Integer(5);
    tree.Fill();
  }
  tree.Write();
}''')
ROOT.make()
file = ROOT.TFile("t.root")
print(json.dumps([file["events"].GetEntries(cut) for cut in json.load(sys.stdin)]))
"""

LEAVES = [
    "a",
    "b",
    "n",
    "u",
    "2",
    "0.5",
    "3",
    "twice",
    "v[0]",
    "w[1]",
    "grid[1][2]",
    "Entry$%7",
    "pi",
    "Sum$(v)",
    "Sum$(v>0&&w<1)",
    "Max$(v*w)",
    "Min$(w)",
    "MinIf$(v,w>0)",
    "MaxIf$(w,v<0)",
    "Length$(v)",
    "Alt$(v[2],-1)",
    "Sum$(grid)",
    "Sum$(grid[][1])",
    "(u&6)",
    "(u>>2)",
    "(u|0x3)",
    "(1<<(u%4))",
]
FORMS = [
    "{}+{}",
    "{}-{}",
    "{}*{}",
    "({})",
    "({})/4",
    "({})^2",
    "(-{})",
    "abs({})",
    "int({})",
    "{}%3",
    "TMath::Max({},{})",
    "sqrt(abs({}))",
    "atan2({},1)",
    "cos({})",
    "TMath::Floor({})",
]


def number(rng, depth):
    if depth == 0:
        return rng.choice(LEAVES)
    return rng.choice(FORMS).format(*(number(rng, rng.randrange(depth)) for _ in "12"))


def condition(rng, depth):
    if depth == 0:
        return number(rng, 2) + rng.choice(["<", ">", "<=", ">=", "==", "!="]) + number(rng, 1)
    # No branch stands in an arm of ?:, after which ROOT can use the previous entry's value.
    form = rng.choice(["{}&&{}", "{}||{}", "!({})", "({})", "({}?2:-1)*a>0", "({})+({})==1"])
    return form.format(*(condition(rng, rng.randrange(depth)) for _ in "12"))


def refusal(cut):
    try:
        parse(cut)
    except HepulimError as error:
        return str(error)


def test_generated_cuts():
    rng = random.Random(1998)
    generated = [condition(rng, rng.randrange(4)) for _ in range(500)]
    assert all("ambiguous" in message for message in filter(None, map(refusal, generated)))
    cuts = [cut for cut in generated if not refusal(cut)]
    assert len(cuts) > 400
    script = [sys.executable, "-c", SCRIPT]
    printed = subprocess.check_output(script, input=json.dumps(cuts), text=True)
    expected = dict(zip(cuts, json.loads(printed), strict=True))
    assert {cut: counted("t.root", cut=cut).observed for cut in cuts} == expected
