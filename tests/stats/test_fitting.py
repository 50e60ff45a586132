"""The numerical profile likelihood, against the closed form and against pyhf."""

import pytest

from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.backgrounds.quoted import Quoted
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.fitting.pyhf_limits import calculator


@pytest.mark.parametrize(
    ("observed", "sideband", "corner", "expected"),
    [  # pyhf 0.7.6
        (0, 0, None, 1.3528),
        (2, 4, None, 3.5592),
        (300, 200, None, 224.42),
        (2, 4, 4, 4.2348),
        (20, 60, 40, 10.483),
    ],
)
def test_cls_values_of_pyhf(observed, sideband, corner, expected):
    background = Background((Linear.of(sideband, 0.5, *((corner, 0.25) if corner else ())),))
    profile = NumericalProfile(background.network().observing(observed))
    assert calculator(profile).limit(0.9) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("observed", [0, 3, 1000])
@pytest.mark.parametrize("sideband", [0, 5, 10**6])
@pytest.mark.parametrize("corner", [0, 40])
@pytest.mark.parametrize("alpha", [1e-4, 2])
def test_the_minimiser_meets_the_closed_form(observed, sideband, corner, alpha):
    background = Background((Linear.of(sideband, alpha, corner, alpha / 2), Quoted(0.3)))
    closed = background.profile(observed)
    numerical = NumericalProfile(background.network().observing(observed))
    for signal in (0, 1, 30, 2000):
        assert numerical.deviance(signal) == pytest.approx(closed.deviance(signal), abs=1e-4)
