"""Vectors in both syntaxes. Expected rows are worked out by hand, from 3-4-5 triangles."""

import re

import awkward as ak
import numpy as np
import pytest
from support import AXIS, counted, write_tree

from hepulim import HepulimError
from hepulim._expressions.parser import parse
from hepulim._expressions.program import Program, Scope


def lorentz(x, y, z, e):
    return {"fP": {"fX": float(x), "fY": float(y), "fZ": float(z)}, "fE": float(e)}


def pt_eta_phi_m(*values):
    names = ("fPt", "fEta", "fPhi", "fM")
    return {"fCoordinates": dict(zip(names, map(float, values), strict=True))}


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    branches = {
        "x": np.full(3, 5.0),
        "a": ak.Array([lorentz(3, 4, 0, 13), lorentz(0, 0, 4, 5), lorentz(0, 0, 0, 0)]),
        "b": ak.Array([lorentz(-3, -4, 0, 7), lorentz(5, 0, 0, 3), lorentz(0, 1, 0, 1)]),
        "jets": [
            [pt_eta_phi_m(3, 0, 0, 4), pt_eta_phi_m(3, 0, np.pi, 4)],
            [],
            [pt_eta_phi_m(9, 1, 1, 0)],
        ],
        "other": ak.Array([{"fE": 1.0}] * 3),
    }
    return write_tree(tmp_path_factory.mktemp("tree") / "t.root", branches, "RNTuple")


@pytest.mark.parametrize("syntax", ["ttree", "rdataframe"])
@pytest.mark.parametrize(
    "cut",
    [
        "a.M() == 12 && a->Pt() == 5 && `a`.pt() == 5",
        "b.M() == -4",
        "a.Eta() > 1e10 && a.Rho() == 4",
        "a.Eta() == 0 && a.Phi() == 0 && a.P() == 0",
        "(a + b).M() == 20",
        "pair.M() == 20",
        "(2*a/4 - b).E() == -0.5 && (-a).Px() == -3",
        "a.Vect().Mag() == 5 && a.fP.Mag() == 5",
        "a*b == 116",
        "abs(a.DeltaR(b) - M_PI) < 1e-9",
        "a.P() == 0 && a.DeltaPhi(b) < 0 && ROOT::Math::VectorUtil::DeltaPhi(a, b) > 0",
        "(a.Pt() > b.Pt() ? a : b).E() == 1",
        "jets.size() == 2 && abs((jets[0] + jets[1]).M() - 10) < 1e-9",
        "jets.size() == 2 && abs(InvariantMass(jets[0], jets[1]) - 10) < 1e-9",
        "jets.size() > 0 && jets[0].E() == 5",
        "jets.Pt() > 5",
        "jets.DeltaR(b) < 1",
        "ROOT::Math::PtEtaPhiMVector(a.Pt(), 0, 0, 12).E() == 13",
    ],
)
def test_one_row_is_kept(tree, cut, syntax):
    assert counted(tree, cut=cut, syntax=syntax, define={"pair": "a + b"}).observed == 1


@pytest.mark.parametrize(
    ("cut", "syntax", "rows"),
    [
        ("Sum$(jets.E()) == 10", "ttree", 1),
        ("jets[0].E() > 0", "ttree", 2),
        ("Alt$(jets[1].E(), -1) < 0", "ttree", 2),
        ("Sum(jets[jets.Pt() < 5].E()) == 10", "rdataframe", 1),
        ("jets.empty() || jets.back().M() == 0", "rdataframe", 2),
    ],
)
def test_collections(tree, cut, syntax, rows):
    assert counted(tree, cut=cut, syntax=syntax).observed == rows


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("a", "this is a vector"),
        ("a > 1", "this is a vector"),
        ("a + 1", "this is a vector"),
        ("1/a", "this is a vector"),
        ("x.Pt() > 1", "Pt() takes vectors"),
        ("other.E() > 1", "is an object"),
        ("aa.Pt() > 1", "no branch 'aa'"),
        ("a.Ptt() > 1", "Did you mean"),
        ("a.Vect().M() > 1", "three-vector"),
        ("(a + b.Vect()).Pt() > 1", "Vect()"),
        ("DeltaR(x, x) > 1", "two vectors"),
        ("jets[1].Pt() > 1", "jets.size() > 1"),
        ("PtEtaPhiMVector(1, 0, 0, jets[0].M()).Pt() > 0", "jets.size() > 0"),
    ],
)
def test_refusals(tree, cut, message):
    with pytest.raises(HepulimError, match=re.escape(message)):
        counted(tree, cut=cut, syntax="rdataframe")


@pytest.mark.parametrize(("cut", "warns"), [("a.M() > 3", True), ("a.M() > 1 && a.E() > 3", False)])
def test_a_cut_on_the_variable_that_clips_a_region_is_reported(tree, cut, warns):
    result = counted(tree, cut=cut, regions=[AXIS | {"variable": "a.M()"}])
    assert any("rejects part of the regions" in each for each in result.warnings) == warns


def test_a_stored_coordinate_is_read_alone():
    class Muon:
        description, aliases = "muon", {}

        def find(self, name):
            return name if re.fullmatch(r"mu\.fCoordinates\.f(Pt|Eta|Phi|M)", name) else None

    program = Program(Muon())
    program.add(parse("mu[0].Pt() > 1"), Scope({}))
    assert program.branches == ["mu.fCoordinates.fPt"]
