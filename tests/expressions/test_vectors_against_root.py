"""Vectors that ROOT wrote, against ROOT's methods. Needs: pip install root==0.1a12"""

import importlib.util
import json
import subprocess
import sys

import pytest
from support import counted

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("ROOT"), reason="ROOT is not installed"
)

ENTRIES = 12

# The first entries hold the zero vector, one along the beam, and a spacelike one. The value of
# each expression is stored beside the vectors, as the branch expected0, expected1 and so on.
SCRIPT = """
import json, sys, ROOT
path, entries, classes, texts = json.load(sys.stdin)
declarations = "".join(f'{c} {n}; tree.Branch("{n}", &{n});' for n, c in classes.items())
ROOT.gInterpreter.Declare('''
#include <Math/Vector3D.h>
#include <Math/Vector4D.h>
#include <Math/VectorUtil.h>
using namespace ROOT::Math;
void make(const char* path, int entries, int count) {
  TFile file(path, "RECREATE");
  TTree tree("events", "");
  double x = 5; tree.Branch("x", &x);
  %s
  TRandom3 random(1);
  auto drawn = [&] {
    return PxPyPzEVector(PxPyPzMVector(random.Gaus(0, 3), random.Gaus(0, 3), random.Gaus(0, 5), 2));
  };
  for (int i = 0; i < entries; ++i) {
    PxPyPzEVector edges[] = {{0, 0, 0, 0}, {0, 0, -3, 5}, {3, 4, 1, 2}};
    auto p = i < 3 ? edges[i] : drawn(), q = drawn();
    classic.SetXYZT(p.X(), p.Y(), p.Z(), p.E()); second.SetXYZT(q.X(), q.Y(), q.Z(), q.E());
    three = classic.Vect();
    xyze = p; xyzm = p; polar_e = p; polar_m = p; single = q;
    xyz = p.Vect(); rho_eta = p.Vect(); r_theta = q.Vect();
    jets = {q, drawn()};
    tree.Fill();
  }
  std::vector<double> expected(count);
  std::vector<TBranch*> branches;
  for (auto& each : expected)
    branches.push_back(tree.Branch(Form("expected%%zu", branches.size()), &each));
  for (int i = 0; i < entries; ++i) {
    tree.GetEntry(i);  // ROOT::Math's doubles may have been stored as floats
    expected.assign({%s});
    for (auto* each : branches) each->Fill();
  }
  tree.Write();
}''' % (declarations, ",".join(f"double({each})" for each in texts)))
ROOT.make(path, entries, len(texts))
"""

CLASSES = {
    "classic": "TLorentzVector",
    "second": "TLorentzVector",
    "three": "TVector3",
    "xyze": "PxPyPzEVector",
    "xyzm": "PxPyPzMVector",
    "polar_e": "PtEtaPhiEVector",
    "polar_m": "PtEtaPhiMVector",
    "single": "LorentzVector<PtEtaPhiM4D<float>>",
    "xyz": "XYZVector",
    "rho_eta": "RhoEtaPhiVector",
    "r_theta": "Polar3DVector",
    "jets": "std::vector<XYZTVector>",
}
SPATIAL = "X Y Z Eta Phi Theta Perp2"
TEMPORAL = f"{SPATIAL} Px Py Pz E T Pt P M M2 Mt Et Rapidity Beta Gamma Rho"
ACCESSORS = {
    "classic": f"{TEMPORAL} Energy Perp Mag Mag2 CosTheta PseudoRapidity",
    "three": f"{SPATIAL} Pt Mag Mag2 CosTheta",
    **dict.fromkeys(["xyze", "xyzm", "polar_e", "polar_m"], f"{TEMPORAL} R P2 mass mag"),
    **dict.fromkeys(["xyz", "rho_eta", "r_theta"], f"{SPATIAL} R Rho Mag2"),
    **dict.fromkeys(["single", "jets[1]", "(polar_m+jets[0])", "(jets[0]-jets[1])"], "Pt Eta E M"),
    **dict.fromkeys(["(classic+second)", "(classic-second*2)", "(xyze/4)"], "Pt Phi E M"),
    "PtEtaPhiMVector(xyze.E(),1,xyze.X()*3,2)": "Phi Px Pz P E Et Mt Theta",
    "PtEtaPhiEVector(xyze.X(),-1,1,9)": "Px Pz P M Et Mt Theta",
    "TLorentzVector(xyze.Z(),1,2,xyze.E())": "M Eta",
}
TEXTS = [
    *(f"{owner}.{name}()" for owner, names in ACCESSORS.items() for name in names.split()),
    *(f"classic.{name}(second)" for name in ("DeltaR", "DeltaPhi", "Dot")),
    *(f"three.{name}(second.Vect())" for name in ("DeltaR", "DeltaPhi", "Dot", "Angle")),
    *(f"VectorUtil::{name}(xyze,jets[1])" for name in ("DeltaR", "DeltaPhi", "InvariantMass")),
    "classic*second",
]


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("tree") / "t.root")
    request = json.dumps([path, ENTRIES, CLASSES, TEXTS])
    subprocess.run([sys.executable, "-c", SCRIPT], input=request, text=True, check=True)
    return path


def agrees(number, text):
    """Floats have 7 digits. ROOT's eta of a vector along the beam costs a double 4 of its 16."""
    ours, theirs, precision = text, f"expected{number}", 1e-6 if "single" in text else 1e-10
    return (
        f"abs({ours} - {theirs}) <= {precision}*(1 + abs({theirs})) || {ours} == {theirs}"
        f" || isnan({ours}) && isnan({theirs})"
    )


@pytest.mark.parametrize("syntax", ["ttree", "rdataframe"])
def test_every_accessor_in_every_entry(tree, syntax):
    cuts = [agrees(*each) for each in enumerate(TEXTS)]
    flow = counted(tree, cut=cuts, syntax=syntax).events.cutflow
    assert len(flow) > len(TEXTS)
    assert [cut for cut, entries in flow if entries != ENTRIES][:1] == []
