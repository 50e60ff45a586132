"""The mean expected limit, against direct sums that share no code with it."""

import itertools

import numpy as np
import pytest
from scipy import optimize, special, stats

from hepulim import HepulimError
from hepulim._config.loading import load
from hepulim._pipeline.measurement import measurement_of
from hepulim._pipeline.merit import mean_expected_rate


def merit(config):
    analysis = load(config | {"blind": True})
    alone = len(analysis.channels) == 1
    channels = [measurement_of(each, {}, is_alone=alone) for each in analysis.channels]
    return mean_expected_rate(analysis, channels)


def sidebands(count, alpha=0.5, factor=0.25):
    return {"counts": {"sideband": count}, "alpha": alpha, "factors": {"f": factor}}


def predicted(sideband, alpha=0.5):
    """A Poisson count whose mean is α times a Gamma(sideband + 1) is negative binomial."""
    law = stats.nbinom(sideband + 1, 1 / (1 + alpha))
    return law.pmf(np.arange(law.isf(1e-9) + 1))


def direct(weights, cl=0.9):
    def limit(n):
        own, events = weights[: n + 1] / weights[: n + 1].sum(), n - np.arange(n + 1)
        return optimize.brentq(lambda s: own @ special.pdtr(events, s) - (1 - cl), 0, 2 * n + 20)

    return sum(w * limit(n) for n, w in enumerate(weights) if w > 1e-10)


def direct_combination(weights, factors):
    """Every outcome's posterior by the trapezoidal rule. Outcomes rarer than 1e-7 are left out."""
    rates, total = np.linspace(0, 60 / sum(factors), 1500), 0.0
    tables = [
        np.array(
            [np.convolve(w, stats.poisson.pmf(range(len(w)), f * r))[: len(w)] for r in rates]
        ).T
        for w, f in zip(weights, factors, strict=True)
    ]
    for outcome in itertools.product(*(range(len(w)) for w in weights)):
        if (chance := np.prod([w[n] for w, n in zip(weights, outcome, strict=True)])) > 1e-7:
            density = np.prod([t[n] for t, n in zip(tables, outcome, strict=True)], axis=0)
            below = density.cumsum() - (density + density[0]) / 2
            total += chance * np.interp(0.9 * below[-1], below, rates)
    return total


@pytest.mark.parametrize(("count", "alpha"), [(0, 0.5), (4, 0.5), (40, 0.5), (2, 10), (900, 0.5)])
def test_one_channel(count, alpha):
    expected = direct(predicted(count, alpha), 0.95) / 0.25
    assert merit(sidebands(count, alpha) | {"cl": [0.95, 0.9]}) == pytest.approx(expected, rel=2e-5)


def test_without_background_it_is_the_limit_at_no_events():
    config = {"counts": {}, "backgrounds": {"b": {"value": 0}}, "factors": {"f": 4}}
    assert merit(config) == pytest.approx(np.log(10) / 4)


def test_an_uncertain_factor():
    """With the Bayesian treatment, the limit is the quantile of events over a log-normal."""
    z, shares = np.polynomial.hermite_e.hermegauss(30)
    scales, weights = 1.3**z, predicted(4)
    shares = shares / scales / (shares / scales).sum()

    def above(s, n):
        tails = special.pdtr(n - np.arange(n + 1)[:, None], s * scales) @ shares
        return weights[: n + 1] @ tails / weights[: n + 1].sum() - 0.1

    expected = sum(w * optimize.brentq(above, 0, 200, (n,)) for n, w in enumerate(weights))
    found = merit(sidebands(4, factor={"value": 1, "uncertainty": "30%"}))
    assert found == pytest.approx(expected, rel=1e-4)


def test_a_named_source_on_the_background():
    z, shares = np.polynomial.hermite_e.hermegauss(40)
    weights = stats.poisson.pmf(np.arange(150)[:, None], 6 * 1.3**z) @ shares / shares.sum()
    background = {"value": 6, "uncertainty": {"scale": "30%"}}
    config = {"counts": {}, "backgrounds": {"b": background}, "factors": {"f": 2}}
    assert merit(config) == pytest.approx(direct(weights) / 2, rel=3e-3)


@pytest.mark.parametrize(
    ("counts", "tolerance"), [((3, 20), 3e-4), ((0, 2, 6), 3e-4), ((0, 0, 1, 1), 3e-3)]
)
def test_a_combination(counts, tolerance):
    factors = [1 + i / 2 for i in range(len(counts))]
    channels = {f"c{f * 2:g}": sidebands(n, factor=f) for n, f in zip(counts, factors, strict=True)}
    expected = direct_combination([predicted(n)[: n + 12 + n] for n in counts], factors)
    assert merit({"channels": channels, "combine": True}) == pytest.approx(expected, rel=tolerance)


def test_a_background_too_wide_has_no_figure():
    with pytest.raises(HepulimError, match="too large or too wide"):
        merit(sidebands(10**6, alpha=1000))
