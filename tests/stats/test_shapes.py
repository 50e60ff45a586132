"""Shapes with a free slope, against direct integration and at their edges."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gammaincc, logsumexp
from support import COUNTS, channel, counted, write_tree

import hepulim
from hepulim import HepulimError

AROUND = {"variable": "x", "signal": [9, 11], "sidebands": [[4, 8], [12, 16]]}
BELOW = {"variable": "x", "signal": [9, 11], "sidebands": [4, 8]}
SHAPES = {  # t and h
    "exponential": (lambda x: x, np.ones_like),
    "power": (np.log, np.ones_like),
    "argus": (np.square, lambda x: x * np.sqrt(1 - x**2 / 16**2)),
}


def shaped(x, axis=AROUND, shape="exponential", **keys):
    path = write_tree("x.root", {"x": np.array(x, float)})
    shape = {"argus": 16} if shape == "argus" else shape
    return counted(path, regions=[axis], background_shape=shape, **keys)


def direct_weights(x, axis, shape, top, uncertainty=0.0):
    """w_0..w_top by midpoint sums over x, the slope and the extrapolation."""
    t, h = SHAPES[shape]

    def cells(windows):
        return np.concatenate(
            [np.arange(a + 5e-4, b, 1e-3) for a, b in np.reshape(windows, (-1, 2))]
        )

    inside, outside = cells(axis["signal"]), cells(axis["sidebands"])
    slopes = np.linspace(-60, 60, 601)[:, None] / np.ptp(t(outside))
    log_s, log_b = (slopes * t(each) + np.log(h(each)) for each in (inside, outside))
    log_z = logsumexp(log_b, axis=1)
    shares = np.exp(log_b - log_z[:, None])
    variance = shares @ t(outside) ** 2 - (shares @ t(outside)) ** 2
    posterior = np.log(variance) + slopes[:, 0] * t(x).sum() - len(x) * log_z
    z = np.linspace(-6, 6, 25)[:, None, None]
    alpha = np.exp(logsumexp(log_s, axis=1) - log_z)[:, None] * (1 + uncertainty) ** z
    weights = stats.nbinom.pmf(np.arange(top + 1), len(x) + 1, 1 / (1 + alpha))
    weights = np.average(weights, axis=0, weights=stats.norm.pdf(z.ravel()))
    return np.average(weights, axis=0, weights=np.exp(posterior - posterior.max()))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("axis", "uncertainty"), [(AROUND, 0), (BELOW, 0), (AROUND, 0.3)])
def test_limit_and_p_value_against_direct_integration(shape, axis, uncertainty):
    x = np.array([4.2, 4.5, 4.9, 5.5, 5.6, 6.3, 7.1, 7.7, *([12.5, 14.8] * (axis is AROUND))])
    found = shaped([*x, *[10] * 6], axis, shape, extrapolation_uncertainty=uncertainty)
    weights = direct_weights(x, axis, shape, 6, uncertainty)
    expected = brentq(
        lambda s: np.average(gammaincc(7 - np.arange(7), s), weights=weights) - 0.1, 1, 30
    )
    assert found.limits[0]["lambda"] == pytest.approx(expected, rel=1e-5)
    assert found.p_value == pytest.approx(1 - weights[:6].sum(), rel=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("axis", [AROUND, BELOW])
@pytest.mark.parametrize("sideband", [[], [4.0], [7.999999], [5.0] * 3])
def test_nearly_empty_sidebands_give_a_limit_between_the_bounds(shape, axis, sideband):
    limit = shaped([*sideband, 10, 10], axis, shape).limits[0]["lambda"]
    assert math.log(10) < limit <= stats.gamma.ppf(0.9, 3) * (1 + 1e-9)


@pytest.mark.parametrize("axis", [AROUND, BELOW])
def test_a_million_events_give_the_gaussian_limit(axis):
    # Quantiles in place of random numbers, so that the estimate meets the observation.
    x = stats.truncexpon.ppf((np.arange(1_500_000) + 0.5) / 1_500_000, 3, 4, 4)
    found = shaped(x, axis)
    assert found.background == pytest.approx(found.observed, rel=1e-4)
    sigma = math.sqrt(found.observed + found.background_error**2)
    assert found.limits[0]["lambda"] == pytest.approx(stats.norm.ppf(0.95) * sigma, rel=0.015)


def test_no_digit_depends_on_the_order_of_the_rows(small_slices):
    x = np.random.default_rng(1).uniform(4, 16, 200)
    assert shaped(x).limits == shaped(x[::-1]).limits


def test_two_equal_channels_combine_as_their_likelihoods_multiply():
    x = np.array([4.2, 4.5, 4.9, 5.5, 5.6, 6.3, 7.1, 7.7])
    channels = {
        name: {"data": {"files": write_tree(f"{name}.root", {"x": np.array([*x, 10, 10])})}}
        for name in "ab"
    }
    common = {"regions": [BELOW], "background_shape": "exponential", "factors": {"f": 1}}
    combined = hepulim.run(common | {"combine": True, "channels": channels}).combined.limits[0]
    rates = np.linspace(0, 30, 30_001)
    terms = stats.poisson.pmf([[2], [1], [0]], rates)
    density = (direct_weights(x, BELOW, "exponential", 2) @ terms) ** 2
    cumulative = density.cumsum() - (density + density[0]) / 2
    assert combined.rate == pytest.approx(np.interp(0.9, cumulative / cumulative[-1], rates), 1e-4)
    assert combined.expected_rate[0] == pytest.approx(math.log(10) / 2)  # no events in either


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shape": "power", "axis": AROUND | {"sidebands": [0, 8]}}, "needs x > 0.*starts at 0"),
        ({"shape": "argus", "axis": AROUND | {"sidebands": [12, 17]}}, "17, beyond the ARGUS end"),
        ({"shape": "argus", "axis": AROUND | {"sidebands": [-1, 8]}}, "needs x >= 0"),
        ({"shape": "ARGUS"}, r"needs its end point. Write \{argus: NUMBER\}"),
        ({"shape": {"power": 2}}, "takes no number"),
        ({"shape": "exponental"}, "Did you mean 'exponential'"),
        ({"alpha": 0.5}, "sets the scale itself"),
        ({"axis": AROUND | {"sidebands": None}}, "no effect without sidebands"),
    ],
)
def test_impossible_settings_are_refused(keys, message):
    with pytest.raises(HepulimError, match=message):
        shaped([5], **keys)


def test_a_shape_needs_events_on_one_axis():
    with pytest.raises(HepulimError, match="not counts"):
        channel(COUNTS, background_shape="power")
    path = write_tree("x.root", {"x": np.ones(1)})
    with pytest.raises(HepulimError, match="use abcd"):
        counted(path, regions=[AROUND, AROUND | {"variable": "2*x"}], background_shape="power")


def test_a_method_that_cannot_fit_the_slope_says_so():
    found = shaped([5, 6, 13, 10], methods="cls")
    assert "cls leaves out the uncertainty of the exponential shape's slope" in found.warnings[0]
