"""The warnings of a background that is not what its model says."""

import numpy as np
import pytest
from scipy import stats
from support import channel, counted, write_tree

from hepulim._base.geometry import Axis, Regions
from hepulim._base.profiles import Profile
from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.linear import Linear

WINDOWS = ((-6.0, -2.0), (2.0, 6.0))
AXIS = {"variable": "x", "signal": [-1, 1], "sidebands": WINDOWS}
FALLING, FLAT = stats.truncexpon(3, -6, 4), stats.uniform(-6, 12)


def codes(found):
    return [each.code for each in found.cautions]


def profile_of(slicing, x):
    counts = np.concatenate([np.histogram(x, edges)[0] for edges in slicing.edges])
    return Profile(slicing, np.array([counts, 0 * counts]), (slicing.statistic(x).sum(), 0))


def experiments(spectrum, number):
    """With 10 events expected in the signal region, which stays blind."""
    design = Linear.completed(Design(regions=Regions((Axis("x", "x", (-1, 1), WINDOWS, WINDOWS),))))
    (slicing,), rng = Linear.slicings(design), np.random.default_rng(12)
    for events in rng.poisson(10 / (spectrum.cdf(1) - spectrum.cdf(-1)), number):
        x = spectrum.ppf(rng.random(events))
        x = x[abs(x) >= 2]
        yield Linear(design, (len(x),), 0, (profile_of(slicing, x),))


def test_it_fires_on_a_falling_spectrum_and_rarely_on_a_flat_one():
    assert np.mean([bool(each.rival()) for each in experiments(FALLING, 400)]) >= 0.9
    flat = list(experiments(FLAT, 400))
    assert np.mean([bool(each.rival()) for each in flat]) <= 0.05
    assert np.mean([bool(each.cautions()) for each in flat]) <= 0.01


def on_the_z(data, low, high, width, **keys):
    axis = {
        "variable": "M",
        "signal": [low, high],
        "sidebands": [[low - width, low], [high, high + width]],
    }
    return counted(data / "cms_zmumu_2011.root", regions=[axis], **keys)


def test_the_tail_of_the_z_warns_while_blind_and_the_line_cures_it(data):
    (warning,) = (w for w in on_the_z(data, 102, 106, 4, blind=True).warnings if "curves" in w)
    key, shape = warning.split(": ")[-2:]
    cured = on_the_z(data, 102, 106, 4, **{key: shape})
    assert (cured.limits[0]["lambda"], cured.warnings) == (pytest.approx(24.62, abs=0.005), ())
    limits = [f"{each.limits[0].expected[2]:.1f}" for each in (on_the_z(data, 102, 106, 4), cured)]
    assert all(number in warning for number in ("141.5", "116.7", *limits))


@pytest.mark.parametrize("shape", ["linear", "exponential", "power", {"argus": 100}])
def test_no_shape_fits_the_foot_of_the_z(data, shape):
    assert "shape_misfit" in codes(on_the_z(data, 78, 82, 6, background_shape=shape))


def test_the_continuum_below_the_z_is_linear(data):
    assert on_the_z(data, 68, 72, 6).warnings == ()


def plane(along_x, along_y, **keys):
    rng = np.random.default_rng(3)
    x, y = (spectrum.ppf(rng.random(6000)) for spectrum in (along_x, along_y))
    config = {"data": {"files": write_tree("t.root", {"x": x, "y": y})}}
    return channel(config, **{"regions": [AXIS, AXIS | {"variable": "y"}]} | keys)


def test_two_curved_axes_bias_the_estimate_and_abcd_cures_it():
    truth = 6000 * (FALLING.cdf(1) - FALLING.cdf(-1)) ** 2
    linear, cured = (plane(FALLING, FALLING, background_shape=each) for each in ("linear", "abcd"))
    assert linear.background < truth - 2 * linear.background_error
    assert linear.warnings[0].endswith("background_shape: abcd")
    assert (cured.background, cured.warnings) == (
        pytest.approx(truth, abs=2 * cured.background_error),
        (),
    )


@pytest.mark.parametrize("spectra", [(FALLING, FLAT), (FLAT, FALLING)])
def test_the_corners_cancel_one_curved_axis_unless_unequal_axes_are_pooled(spectra):
    truth = 6000 * np.prod([each.cdf(1) - each.cdf(-1) for each in spectra])
    found = plane(*spectra)
    assert (found.background, found.warnings) == (
        pytest.approx(truth, abs=2 * found.background_error),
        (),
    )
    narrow = AXIS | {"variable": "y", "sidebands": [[-6, -5], [5, 6]]}
    assert "curved_background" in codes(plane(*spectra, regions=[AXIS, narrow]))


def test_neither_a_discrete_variable_nor_an_alpha_of_ones_own_is_questioned():
    integers = write_tree("n.root", {"x": np.arange(-6, 6).repeat(50)})
    assert counted(integers, regions=[AXIS]).warnings == ()
    falling = write_tree("x.root", {"x": FALLING.ppf(np.linspace(0, 1, 2000))})
    assert codes(counted(falling, regions=[AXIS], blind=True)) == [
        "curved_background",
        "shape_misfit",
    ]
    assert counted(falling, regions=[AXIS], alpha=0.157).warnings == ()
