"""The members of vectors and leaf lists. tests/stored/odd_files/vectors.py says what they hold."""

import pytest
from support import AXIS, PROJECT, counted

VECTORS = PROJECT / "tests/stored/odd_files/vectors.root"
CARTESIAN = "fCoordinates.fX fCoordinates.fY fCoordinates.fZ"
POLAR = "fCoordinates.fPt fCoordinates.fEta fCoordinates.fPhi fCoordinates.fM"
MEMBERS = {
    "TLorentzVector": "fP.fX fP.fY fP.fZ fE",
    "TVector3": "fX fY fZ",
    "PtEtaPhiM": POLAR,
    "floats": POLAR,
    "PxPyPzE": f"{CARTESIAN} fCoordinates.fT",
    "XYZ": CARTESIAN,
}


def passing(tree, cut):
    return counted(f"{VECTORS}:{tree}", regions=[AXIS | {"variable": "5"}], cut=cut).observed


def cut_on(tree, branch, first_above):
    first, *others = (f"{branch}.{each}" for each in MEMBERS[tree.partition("_")[0]].split())
    fixed = (f"{name} == {value}" for name, value in zip(others, (1, 2, 30), strict=False))
    return " && ".join([f"{first} > {first_above}", *fixed])


@pytest.mark.parametrize("branch", ["split", "dotted", "whole"])
@pytest.mark.parametrize("tree", MEMBERS)
def test_a_lone_vector(tree, branch):
    assert passing(tree, cut_on(tree, branch, 5)) == 4


@pytest.mark.parametrize("branch", ["splits", "wholes"])
@pytest.mark.parametrize(
    "tree", ["TVector3", "PxPyPzE", "XYZ", "TLorentzVector_clones", "TVector3_clones"]
)
def test_a_collection_of_vectors(tree, branch, small_slices):
    elements = [[i + k for k in range(i % 3)] for i in range(10)]
    for number in (1, 2):
        expected = sum(sum(x > 4 for x in own) == number for own in elements)
        assert passing(tree, f"Sum$({cut_on(tree, branch, 4)}) == {number}") == expected


@pytest.mark.parametrize(
    ("cut", "rows"),
    [  # TTree::GetEntries of ROOT 6.40
        ("track.p[2] > 3 && track.chi2 < 16", 4),
        ("alike.a[1] + alike.b[0] > 12", 5),
        ("alike.c[1][0] > 20", 3),
        ("Sum$(hits.e) > 6", 3),
        ("hits.n == 2", 3),
    ],
)
def test_leaf_lists_that_hold_arrays(cut, rows, small_slices):
    assert passing("leaf_lists", cut) == rows
