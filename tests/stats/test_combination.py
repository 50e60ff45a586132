"""The shortcuts behind a combination, each against the plain calculation with SciPy."""

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import hepulim
from hepulim._stats.combination.exact import ExactCombination
from hepulim._stats.combination.ordering import band_outcomes
from hepulim._stats.combination.rates import Mode, combined_rates
from hepulim._stats.model import Sensitivity
from hepulim._stats.prediction import Prediction


class Tabulated:
    """A background with these weights, and a rough size."""

    parts, has_heavy_tail = (), False

    def __init__(self, log_pmf, size):
        self.log_pmf, self.physical_estimate, self.error = log_pmf, size, size**0.5

    def log_weights(self, top):
        return self.log_pmf(np.arange(top + 1))

    def reach(self, share):
        return round(2 * self.physical_estimate + 50)


def sideband_mode(sideband, own_width=0.0):
    background = Tabulated(stats.nbinom(sideband + 1, 2 / 3).logpmf, sideband / 2)
    return Mode(Prediction(background), Sensitivity(1.0, own_width))


def summed(mode, count, signals):
    k = np.arange(count + 1)
    terms = stats.poisson.logpmf(count - k, signals[:, None])
    return logsumexp(mode.prediction.background.log_pmf(k) + terms, axis=1)


@pytest.mark.parametrize(
    ("sideband", "counts", "highest"),
    [(4, [7, 0, 300, 7], 3000), (2000, [1100, 0, 900], 100), (2000, [1000], 9000)],
)
def test_many_counts_at_once_far_into_the_tails(sideband, counts, highest):
    mode, signals = sideband_mode(sideband), highest * np.linspace(0, 1, 300) ** 2
    expected = np.array([summed(mode, count, signals) for count in counts])
    assert mode.log_likelihoods(np.array(counts), signals) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("count", "width"), [(0, 0.5), (12, 0.001), (12, 0.1), (250, 0.69)])
def test_the_average_over_own_factors(count, width):
    mode, signals = sideband_mode(20, width), 200 * np.linspace(0.001, 1, 200) ** 2
    z = np.arange(-25, 25, 0.04)
    expected = [
        logsumexp(summed(mode, count, each * np.exp(width * z)) + stats.norm.logpdf(z), b=0.04)
        for each in signals[::33]
    ]
    found = mode.log_likelihoods(np.array([3, count]), signals)[1, ::33]
    assert found == pytest.approx(expected, abs=1e-7)


def test_a_likelihood_that_falls_and_rises_again_is_followed_to_its_far_peak():
    """Half of the time there is no background, so that all 1,000 events are signal."""

    def log_pmf(k):
        return np.logaddexp(*(stats.poisson.logpmf(k, mean) for mean in (0, 1000))) - np.log(2)

    mode = Mode(Prediction(Tabulated(log_pmf, 1000)), Sensitivity(1.0))
    share_far = 1 / (1 + stats.poisson.cdf(1000, 1000))
    expected = stats.gamma.isf(0.1 / share_far, 1001)
    assert combined_rates([mode], [1000], [0.9]) == pytest.approx([expected], rel=1e-7)


@pytest.mark.parametrize("width", [0.0, 0.2])
def test_the_outcomes_at_the_quantiles_are_those_of_a_full_sort(width):
    roots, counts = np.arange(0, 16, 0.04), np.arange(25)
    means = [(9.0, 0.7), (11.0, 0.3)]
    tables = [stats.poisson.logpmf(counts[:, None], b + share * roots**2) for b, share in means]
    picks = np.array(list(itertools.product(counts, counts)))
    shares = stats.poisson.pmf(picks, [9.0, 11.0]).prod(axis=1)
    z, trials = np.linspace(-6, 6, 25), np.linspace(0, 12, 1000)
    weights = stats.norm.pdf(z) * np.exp(-width * z)
    limits = []
    for a, b in picks:
        density = roots * np.exp(tables[0][a] + tables[1][b])
        below = density.cumsum() - density / 2
        averaged = np.interp(np.outer(trials, np.exp(width * z / 2)), roots, below) @ weights
        limits.append(np.interp(0.9 * below[-1] * weights.sum(), averaged, trials))
    order = np.argsort(limits)
    expected = order[shares[order].cumsum().searchsorted(stats.norm.cdf([-2, -1, 0, 1, 2]))]
    (found,) = band_outcomes(tables, picks, shares, roots, [0.9], width)
    assert found.tolist() == picks[expected].tolist()


def test_fifty_channels_against_the_direct_product():
    observed = np.random.default_rng(1).poisson(200, 50).tolist()
    channels = {
        f"c{i}": {"counts": {"observed": n, "sideband": 400}, "alpha": 0.5}
        for i, n in enumerate(observed)
    }
    config = {"combine": True, "channels": channels, "factors": {"e": {"value": 1}}}
    (limit,) = hepulim.run(config | {"output": {"formats": []}}).combined.limits
    rates, mode = np.linspace(0, 23, 24), sideband_mode(400)
    logs = sum(summed(mode, count, rates) for count in observed)
    fine = np.linspace(0, 23, 100_001)
    density = np.exp(np.polynomial.Chebyshev.fit(rates, logs - logs.max(), 8)(fine))
    below = density.cumsum() - (density + density[0]) / 2
    assert limit.rate == pytest.approx(np.interp(0.9 * below[-1], below, fine), rel=1e-7)
    # Gaussian counts of variance 200 (1 + alpha), under a flat prior on the positive rate.
    z = np.arange(-2, 3)
    gaussian = np.sqrt(300 / 50) * (z + stats.norm.isf(0.1 * stats.norm.cdf(z)))
    assert limit.expected_rate == pytest.approx(gaussian, rel=0.02)


def test_grouping_the_counts_does_not_move_the_band():
    # Half an event lost in each channel would lower it by 3%.
    channels = {f"c{i}": {} for i in range(50)}
    config = {"counts": {"observed": 1000, "sideband": 2000}, "alpha": 0.5, "combine": True}
    config |= {"channels": channels, "factors": {"e": {"value": 1}}, "output": {"formats": []}}
    (limit,) = hepulim.run(config).combined.limits
    # Gaussian counts, as above.
    z = np.arange(-2, 3)
    gaussian = np.sqrt(1500 / 50) * (z + stats.norm.isf(0.1 * stats.norm.cdf(z)))
    assert limit.expected_rate == pytest.approx(gaussian, rel=0.015)


def test_the_band_reports_its_progress():
    calls = []
    combination = ExactCombination([sideband_mode(n) for n in (2, 3, 4)], [0.9, 0.95])
    combination.expected(lambda *call: calls.append(call))
    works, done, totals = zip(*calls, strict=True)
    assert set(works) == {"Combined expected limits"}
    assert list(done) == sorted(set(done))
    assert len(done) > 3
    assert (done[0], {done[-1]}) == (0, set(totals))
