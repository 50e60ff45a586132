import numpy as np
import pytest
from support import AXIS, counted, write_tree

from hepulim import HepulimError

Y = {"variable": "y", "signal": [4, 6], "sidebands": [[2, 4], [6, 8]]}


@pytest.fixture
def lattice():
    """One event in each unit square of [0, 12)², so that a region counts its area."""
    x, y = np.mgrid[0:12, 0:12].reshape(2, -1).astype(float)
    return write_tree("lattice.root", {"x": x, "y": y})


def summary(found):
    return found.observed, found.sideband, found.corner, found.alpha, found.beta


def test_windows_hold_their_low_edge_and_not_their_high_one():
    path = write_tree("a.root", {"x": np.array([2, 4, 4, 6, 8, np.nextafter(2, 0), np.inf])})
    assert summary(counted(path)) == (2, 2, None, 0.5, None)


def test_float32_values_meet_edges_in_double():
    path = write_tree("a.root", {"x": np.array([5.27], np.float32)})  # 5.26999998
    found = counted(
        path,
        regions=[
            {"variable": "x", "signal": [5.27, 5.29], "sidebands": [[5.25, 5.27], [5.29, 5.31]]}
        ],
    )
    assert summary(found) == (0, 1, None, 0.5, None)


def test_the_papers_2d_layout(lattice):
    found = counted(lattice, regions=[AXIS, Y])
    assert (summary(found), found.warnings) == ((4, 16, 16, 0.5, 0.25), ())


def test_gaps_unequal_widths_and_separate_corners(lattice):
    x = AXIS | {"sidebands": [[0, 3], [7, 10]], "corners": [[1, 2], [8, 9]]}
    found = counted(lattice, regions=[x, Y])
    assert summary(found) == (4, 20, 8, 0.4, 0.5)
    assert found.background == 4
    assert ["per_axis" in warning for warning in found.warnings] == [True]
    found = counted(lattice, regions=[x, Y], sideband_weights="per_axis")
    assert (summary(found), found.background, found.warnings) == (
        (4, (12, 8), 8, (1 / 3, 0.5), 0.5),
        4,
        (),
    )


def test_a_one_sided_sideband_is_off_centre(lattice):
    found = counted(lattice, regions=[AXIS | {"sidebands": [7, 12]}])
    assert summary(found) == (24, 60, None, 0.4, None)
    assert "off-centre by +4.5" in found.warnings[0]


def test_an_axis_without_sidebands_narrows_every_region(lattice):
    found = counted(lattice, regions=[{"variable": "y", "signal": [0, 3]}, AXIS])
    assert summary(found) == (6, 12, None, 0.5, None)


def test_scales_can_be_overridden(lattice):
    assert summary(counted(lattice, regions=[AXIS, Y], alpha="1/3", beta=0.1))[3:] == (1 / 3, 0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sidebands": [[2, 4.5]]}, "overlap"),
        ({"sidebands": [[0, 3], [2, 4]]}, "overlap"),
        ({"corners": [[5, 7]]}, "overlap"),
        ({"corners": [[7, 9]]}, "corners need two axes"),
        ({"signal": [6, 4]}, "not below"),
        ({"signal": [4, 4]}, "not below"),
        ({"sidebands": None}, "no background estimate"),
    ],
)
def test_bad_geometry_is_refused(lattice, change, message):
    with pytest.raises(HepulimError, match=message):
        counted(lattice, regions=[AXIS | change])


@pytest.mark.parametrize(
    ("cut", "is_reported"),
    [
        ("y > 1 && x > 3", True),
        ("abs(x - 5) < 2.5 && y > 1", True),
        ("near", True),
        ("2 <= x < 8 && y > 1", False),
        ("x < 9 || x > 10", False),
    ],
)
def test_a_cut_into_the_regions_is_reported(lattice, cut, is_reported):
    warnings = counted(lattice, cut=cut, define={"near": "x < 7.5"}).warnings
    assert any("rejects part of the regions in x" in each for each in warnings) == is_reported


@pytest.mark.parametrize(("events", "is_reported"), [(9, False), (10, True)])  # 2^-10 < 0.00135
def test_a_sideband_beyond_the_ntuples_range_is_reported(events, is_reported):
    warnings = counted(write_tree("a.root", {"x": np.full(events, 7.0)}), blind=True).warnings
    assert ["[2, 4) of x is empty" in each for each in warnings] == [True] * is_reported
