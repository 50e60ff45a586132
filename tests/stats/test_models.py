"""Further backgrounds, rates, expected limits, p-values and combinations."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp
from support import COUNTS, channel, reference

import hepulim
from hepulim._stats.combination import band as combined_band

LN10 = math.log(10)


def run(config):
    return hepulim.run({"output": {"formats": []}} | config)


def mode(observed, sideband, efficiency, uncertainty=0):
    return {
        "counts": {"observed": observed, "sideband": sideband},
        "alpha": 0.5,
        "factors": {"efficiency": {"value": efficiency, "uncertainty": f"{uncertainty}%"}},
    }


@pytest.mark.parametrize("case", reference("models.jsonl"))
def test_reference_models(case):
    data = run(case["config"]).to_dict()
    if case["key"] == "combined":
        found = data["combined"]["limits"][0]["rate"]
    else:
        found = data["channels"]["config"]["limits"][0][case["key"]]
    assert found == pytest.approx(case["value"], rel=1e-4)


def test_the_bayesian_example_of_combines_manual():
    factors = {"signal": {"value": 4.76, "uncertainty": "20%"}}
    found = channel(COUNTS, counts={"observed": 0, "sideband": 3}, factors=factors, cl=0.95)
    assert found.limits[0].rate == pytest.approx(0.672292, rel=1e-4)


@pytest.mark.parametrize(
    ("observed", "sideband", "alpha", "z"),
    [
        (4, 5, 0.2, 1.66),
        (50, 55, 0.5, 2.93),
        (67, 15, 2, 2.89),
        (200, 10, 10, 2.20),
        (150, 100, 1, 3.10804),
    ],
)
def test_significance_is_z_bi_of_roots_tests(observed, sideband, alpha, z):
    found = channel({"counts": {"observed": observed, "sideband": sideband}, "alpha": alpha})
    assert found.significance == pytest.approx(z, abs=0.005 if round(z, 2) == z else 1e-5)


@pytest.mark.parametrize(
    ("observed", "sideband"), [(0, 5), (3, 40), (60, 2), (300, 200), (5000, 6000)]
)
def test_p_value_is_the_binomial_test_far_into_the_tail(observed, sideband):
    found = channel(COUNTS, counts={"observed": observed, "sideband": sideband})
    expected = stats.binom.sf(observed - 1, observed + sideband, 1 / 3)
    assert found.p_value == pytest.approx(expected, rel=1e-6, abs=0)


def test_everything_at_once_against_monte_carlo():
    found = channel(
        {
            "counts": {"observed": 6, "sideband": [5, 3], "corner": 4},
            "alpha": [0.5, 1],
            "beta": 0.5,
            "extrapolation_uncertainty": "30%",
            "backgrounds": {
                "a": {"count": 2, "alpha": 0.25},
                "b": {"value": 1, "uncertainty": "50%"},
            },
            "factors": {"f": {"value": 2, "uncertainty": "25%"}},
        }
    )
    rng, size = np.random.default_rng(1), 1_000_000
    sidebands = (
        0.5 * rng.gamma(5.5, 1, size) + rng.gamma(3.5, 1, size) - 0.5 * rng.gamma(5, 1, size)
    )
    total = (
        sidebands * 1.3 ** rng.normal(size=size)
        + rng.gamma(3, 0.25, size)
        + rng.gamma(4, 0.25, size)
    )
    total, scale = total[sidebands > 0], 1.25 ** rng.normal(size=np.sum(sidebands > 0))
    above, everything = (
        np.mean(stats.poisson.cdf(6, total + 2 * rate * scale) / scale)
        for rate in (found.limits[0].rate, 0)
    )
    assert above / everything == pytest.approx(0.1, abs=5e-4)


def test_expected_median_at_an_exact_tie():
    # At alpha = 1, P(k <= sideband) is exactly one half.
    found = channel({"counts": {"observed": 0, "sideband": 6}, "alpha": 1})
    assert found.limits[0].expected[2] == pytest.approx(hepulim.upper_limit(6, 6, 1))


@pytest.mark.parametrize("counts", [(0, 0), (2, 4), (1, 60), (300, 200)])
def test_a_combination_of_one_channel_is_that_channel(counts):
    shared = {"pairs": {"value": 1e6, "uncertainty": "10%"}}
    result = run({"combine": True, "factors": shared, "channels": {"a": mode(*counts, 0.1, 25)}})
    own, combined = result.channels["a"].limits[0], result.combined.limits[0]
    assert combined.rate == pytest.approx(own.rate, rel=1e-6)
    assert combined.expected_rate == pytest.approx(own.expected_rate, rel=1e-6)


def test_empty_channels_combine_to_ln_10_over_the_summed_sensitivity():
    channels = {"a": mode(0, 4, 0.1), "b": mode(0, 0, 0.25), "c": mode(0, 30, 0.05)}
    result = run({"combine": True, "channels": channels})
    assert result.combined.limits[0].rate == pytest.approx(LN10 / 0.4, rel=1e-7)


def test_a_shared_uncertainty_is_correlated_and_own_ones_are_not():
    shared = {"f": {"value": 1, "uncertainty": "30%"}}
    together = run(
        {"combine": True, "factors": shared, "channels": {n: mode(0, 2, 0.5) for n in "ab"}}
    )
    apart = run({"combine": True, "channels": {n: mode(0, 2, 0.5, 30) for n in "ab"}})
    single = channel(mode(0, 2, 1, 30)).limits[0].rate
    assert together.combined.limits[0].rate == pytest.approx(single, rel=1e-6)
    assert LN10 < apart.combined.limits[0].rate < 0.97 * single


def test_the_combined_band_against_a_direct_enumeration(monkeypatch):
    config = {"combine": True, "channels": {"a": mode(1, 2, 0.7), "b": mode(0, 3, 0.3)}}
    rates = np.linspace(0, 80, 40_001)

    def likelihood(n, sideband, efficiency):
        terms = (
            stats.nbinom.pmf(k, sideband + 1, 2 / 3) * stats.poisson.pmf(n - k, efficiency * rates)
            for k in range(n + 1)
        )
        return sum(terms), stats.nbinom.pmf(n, sideband + 1, 2 / 3)

    outcomes = []
    for (a, p), (b, q) in itertools.product(
        *([likelihood(n, *m) for n in range(15)] for m in ((2, 0.7), (3, 0.3)))
    ):
        cumulative = np.cumsum(a * b) - (a * b + (a * b)[0]) / 2
        outcomes.append((np.interp(0.9, cumulative / cumulative[-1], rates), p * q))
    limits, shares = np.transpose(sorted(outcomes))
    expected = limits[np.searchsorted(shares.cumsum(), stats.norm.cdf([-2, -1, 0, 1, 2]))]

    result = run(config)
    assert result.combined.expected_method == "enumerated"
    assert result.combined.limits[0].expected_rate == pytest.approx(expected, rel=1e-5)
    monkeypatch.setattr(combined_band, "MAX_ENUMERATED", 0)
    sampled = run(config).combined
    assert sampled.expected_method == "sampled"
    assert sampled.limits[0].expected_rate == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(("excess", "share", "uncertainty"), [(150, 0.01, 50), (300, 0.03, 30)])
def test_contradicting_channels_give_the_far_peak_and_a_warning(excess, share, uncertainty):
    channels = {"a": mode(excess, 4, share), "b": mode(0, 1, 1, uncertainty)}
    combined = run({"combine": True, "channels": channels}).combined
    rates, z = np.geomspace(0.01, 1e5, 8000)[:, None], np.arange(-60, 10, 0.05)
    k = np.arange(excess + 1)
    first = stats.nbinom.logpmf(k, 5, 2 / 3) + stats.poisson.logpmf(excess - k, share * rates)
    second = -rates * (1 + uncertainty / 100) ** z - z**2 / 2
    logs = logsumexp(first, axis=1) + logsumexp(second, axis=1) + np.log(rates[:, 0])
    shares = np.exp(logs - logsumexp(logs))
    expected = np.interp(0.9, shares.cumsum() - shares / 2, rates[:, 0])
    assert combined.limits[0].rate == pytest.approx(expected, rel=1e-4)
    assert "disagree on the rate" in combined.warnings[0]


def test_an_excess_spread_over_channels_is_reported():
    result = run({"combine": True, "channels": {name: mode(7, 6, 0.3) for name in "abcdef"}})
    assert ["Together the channels show a clear excess" in each for each in result.warnings] == [
        True
    ]


def test_a_channel_of_tiny_sensitivity_still_counts():
    tiny = {"counts": {"observed": 3}, "backgrounds": {"none": {"value": 0}}}
    tiny["factors"] = {"e": {"value": 1e-12, "uncertainty": "1%"}}
    combined = run({"combine": True, "channels": {"a": tiny, "b": mode(0, 4, 1)}}).combined
    assert combined.limits[0].rate == pytest.approx(stats.gamma.ppf(0.9, 4), rel=1e-6)


def test_twenty_channels_are_sampled_repeatably():
    channels = {str(i): mode(i % 3, i % 7, 0.02 + i / 500, 5) for i in range(20)}
    first, second = (run({"combine": True, "channels": channels}) for _ in range(2))
    assert first.combined == second.combined
    assert first.combined.limits[0].rate < min(c.limits[0].rate for c in first.channels.values())


@pytest.mark.parametrize(
    ("counts", "scales", "limit", "note"),
    [
        ({"observed": 1, "sideband": 0, "corner": 4}, {"beta": 0.25}, 3.61368883, "is negative"),
        ({"observed": 1, "sideband": 20}, {"alpha": 1}, 2.49924118, "model is in doubt"),
        ({"observed": 300, "sideband": 200}, {}, 224.674137, "clear excess"),
    ],
)
def test_unusual_counts_give_the_limit_with_a_note(counts, scales, limit, note):
    found = channel(COUNTS, counts=counts, **scales)
    assert found.limits[0]["lambda"] == pytest.approx(limit, rel=1e-6)  # limits.csv
    assert [note in warning for warning in found.warnings] == [True]


def test_ordinary_counts_give_no_warning():
    assert channel(COUNTS).warnings == ()
