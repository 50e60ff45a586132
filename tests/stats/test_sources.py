"""Named, asymmetric and Gaussian uncertainties."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq
from support import COUNTS, channel, reference, write_tree

import hepulim
from hepulim import HepulimError


def run(config):
    return hepulim.run({"output": {"formats": []}} | config)


def with_background(observed, **background):
    return {"counts": {"observed": observed}, "backgrounds": {"b": background}}


@pytest.mark.parametrize("case", reference("uncertainties.jsonl"))
def test_reference_values(case):
    data = run(case["config"]).to_dict()
    is_combined = case["key"] == "combined"
    (limit,) = (data["combined"] if is_combined else data["channels"]["config"])["limits"]
    assert limit["rate" if is_combined else case["key"]] == pytest.approx(case["value"], rel=0.005)
    if "rate_error" in limit:
        assert 0 < limit["rate_error"] < 0.001 * limit["rate"]


@pytest.mark.parametrize(
    ("observed", "value", "sigma"),
    [(4, 3.6, 2), (0, 0.01, 0.41), (2, 0, 0.6), (9000, 10_000, 300), (3, 400, 20)],
)
def test_a_gaussian_against_quadrature(observed, value, sigma):
    found = channel(
        with_background(observed, value=value, uncertainty=sigma, distribution="gaussian")
    )
    b = np.arange(0.5, 400_000) / 400_000 * (value + 10 * sigma)
    prior = stats.norm.pdf(b, value, sigma)
    total = prior @ stats.poisson.cdf(observed, b)
    expected = brentq(lambda s: prior @ stats.poisson.cdf(observed, b + s) / total - 0.1, 1, 2000)
    assert found.limits[0]["lambda"] == pytest.approx(expected, rel=1e-4)
    assert found.p_value == pytest.approx(
        np.average(stats.poisson.sf(observed - 1, b), weights=prior), rel=1e-4
    )


X = np.array([4.2, 4.5, 4.9, 5.5, 5.6, 6.3, 7.1, 7.7, 12.5, 14.8, 10, 10, 10])
SPLIT = {"counts": {"observed": 6, "sideband": [12, 9], "corner": 20}}
MODELS = {
    "1D": COUNTS,
    "excess": COUNTS | {"counts": {"observed": 40, "sideband": 4}},
    "deficit": COUNTS | {"counts": {"observed": 2, "sideband": 60}},
    "large": COUNTS | {"counts": {"observed": 10_000, "sideband": 20_000}},
    "2D": SPLIT | {"alpha": 0.5, "beta": 0.5},
    "per axis": SPLIT | {"alpha": [0.5, 1], "beta": 0.5},
    "abcd": SPLIT | {"background_shape": "abcd"},
    "simulated": COUNTS | {"alpha": {"signal": 5, "sideband": 9}},
    "others": COUNTS
    | {
        "backgrounds": {
            "a": "2 +5 -2",
            "b": {"value": 1, "uncertainty": "40%", "distribution": "lognormal"},
            "c": "1 ± 0.5",
            "d": 0.3,
        }
    },
    "shape": {
        "data": "x.root",
        "regions": {"variable": "x", "signal": [9, 11], "sidebands": [[4, 8], [12, 16]]},
        "background_shape": "power",
    },
}


@pytest.mark.parametrize("config", MODELS.values(), ids=MODELS)
def test_a_name_that_stands_once_gives_what_the_exact_sums_give(config):
    write_tree("x.root", {"x": X})
    exact, sampled = (
        channel(
            config,
            extrapolation_uncertainty=size("20%"),
            factors={"f": {"value": 2, "uncertainty": size("30%", "g")}},
        )
        for size in (lambda u, _="": u, lambda u, name="e": {name: u})
    )
    ours, theirs = sampled.limits[0], exact.limits[0]
    assert (ours.rate_error is None, theirs.rate_error is None) == (False, True)
    assert (ours["lambda"], ours.rate) == pytest.approx((theirs["lambda"], theirs.rate), rel=0.004)
    assert ours.expected_rate[1:4] == pytest.approx(theirs.expected_rate[1:4], rel=0.004)
    assert math.log(sampled.p_value) == pytest.approx(math.log(exact.p_value), abs=0.02)
    assert sampled.background_error == pytest.approx(exact.background_error)


def test_names_that_only_scale_the_signal_keep_the_exact_sums():
    def combined(top, own):
        channels = {n: COUNTS | {"factors": {"e": {"value": 1, "uncertainty": own}}} for n in "ab"}
        factors = {"f": {"value": 1, "uncertainty": top}}
        return run({"combine": True, "factors": factors, "channels": channels}).combined.limits

    assert combined(0, {"shared": "30%"}) == combined("30%", 0)


@pytest.mark.parametrize(("size", "sign"), [("50%", 1), ("-50%", -1)])
def test_a_source_on_signal_and_background_against_quadrature(size, sign):
    factors = {"f": {"sum": {"a": {"value": 3, "uncertainty": {"k": "30%"}}, "b": 1}}}
    found = channel(with_background(5, value=4, uncertainty={"k": size}), factors=factors)
    z = np.linspace(-9, 9, 2001)
    signal, background = 3 * 1.3**z + 1, 4 * (1 + sign / 2) ** z

    def above(rate):
        return stats.norm.pdf(z) @ (stats.poisson.cdf(5, rate * signal + background) / signal)

    assert found.limits[0].rate == pytest.approx(
        brentq(lambda r: above(r) / above(0) - 0.1, 0.1, 9), rel=0.002
    )


def control_and_search():
    def one(observed, value, signal):
        return with_background(observed, value=value, uncertainty={"k": "50%"}) | {
            "factors": {"f": signal}
        }

    return {"combine": True, "channels": {"control": one(30, 20, 0), "search": one(4, 3, 1)}}


def test_a_channel_without_signal_constrains_the_source_and_the_band_follows():
    result = run(control_and_search())
    z = np.linspace(-8, 8, 401)
    control, search = np.arange(120)[:, None], np.arange(25)[:, None]
    weights = stats.norm.pdf(z) * stats.poisson.pmf(control, 20 * 1.5**z)
    rates = np.linspace(0, 30, 1501)
    above = np.array([weights @ stats.poisson.cdf(search, 3 * 1.5**z + rate).T for rate in rates])
    limits = np.apply_along_axis(lambda a: np.interp(-0.1, -a / a[0], rates), 0, above)
    (limit,) = result.combined.limits
    assert limit.rate == pytest.approx(limits[30, 4], rel=0.002)
    shares, order = (
        (weights @ stats.poisson.pmf(search, 3 * 1.5**z).T).ravel(),
        limits.argsort(None),
    )
    picks = np.searchsorted(shares[order].cumsum() / shares.sum(), stats.norm.cdf(range(-2, 3)))
    assert limit.expected_rate == pytest.approx(limits.ravel()[order[picks]], rel=0.02)
    assert (result.channels["control"].limits[0].rate, result.warnings) == (None, [])
    assert run(control_and_search()).combined == result.combined


def test_channels_that_disagree_under_a_shared_source_are_reported():
    config = control_and_search()
    config["channels"]["control"] |= {"counts": {"observed": 10}, "factors": {"f": 5}}
    config["channels"]["search"]["counts"] = {"observed": 30}
    assert "channels_disagree" in run(config).to_dict()["combined"]["warning_codes"]


def test_the_ranking_works_blind_and_against_quadrature():
    sources = {"large": "40%", "small": "5%"}
    found = channel(
        with_background(None, value=30, uncertainty=sources),
        blind=True,
        factors={"f": {"value": 1, "uncertainty": {"scale": "10%"}}},
    )

    def limit(background, signal):
        b, s = (
            30 * np.exp(background * np.linspace(-7, 7, 141))[:, None],
            np.exp(signal * np.linspace(-7, 7, 141)),
        )
        prior = stats.norm.pdf(np.linspace(-7, 7, 141))
        return brentq(
            lambda r: (
                prior
                @ ((stats.poisson.cdf(30, b + r * s) - 0.1 * stats.poisson.cdf(30, b)) / s)
                @ prior
            ),
            1,
            99,
        )

    large, small, scale = np.log([1.4, 1.05, 1.1])
    both = math.hypot(large, small)
    without = {"large": limit(small, scale), "scale": limit(both, 0), "small": limit(large, scale)}
    assert list(found.ranking.without) == list(without)
    gains = [1 - each / limit(both, scale) for each in without.values()]
    assert list(map(found.ranking.gain, without)) == pytest.approx(gains, abs=0.002)


@pytest.mark.parametrize(
    ("config", "code"),
    [
        (with_background(1, value=2, uncertainty=5), "wide_gamma"),
        (with_background(1, value=0.01, uncertainty=0.41), "wide_gamma"),
        (with_background(1, value=2, uncertainty={"lumi": "1%", "Lumi": "2%"}), "similar_sources"),
    ],
)
def test_warnings(config, code):
    data = run(config).to_dict()
    assert data["warning_codes"] + data["channels"]["config"]["warning_codes"] == [code]


@pytest.mark.parametrize(
    "text", ["2 +5 −2", "2 -2 +5", "2^{+5}_{-2}", "2 +5/-2", "(20 + 50 - 20)e-1", "2 +250% -100%"]
)
def test_asymmetric_uncertainties_as_papers_write_them(text):
    found = channel({"counts": {"observed": 4}, "backgrounds": {"b": text}})
    assert found.limits[0]["lambda"] == pytest.approx(6.46819, rel=1e-4)  # uncertainties.jsonl


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (with_background(1, value=2, uncertainty=[2, 5]), r"as in \[-2, \+5\]"),
        (with_background(1, value=2, uncertainty=[-2, "5%"]), "both with %"),
        (with_background(1, value=2, uncertainty={"k": "-100%"}), "above -100%"),
        (with_background(1, value=2, uncertainty={"k": "x"}), "k: 'x' is not"),
        (
            with_background(1, value=2, uncertainty={"k": "5%"}, distribution="gaussian"),
            "log-normal",
        ),
        (with_background(1, value=2, uncertainty=[-1, 1], distribution="gamma"), "one uncertainty"),
        (with_background(1, value=0, uncertainty="5%"), "absolute uncertainty"),
        (with_background(1, count=2, alpha=1, uncertainty={"k": 0.1}), "Write it with %"),
        (COUNTS | {"factors": {"f": 0}}, "greater than 0"),
        (COUNTS | {"factors": {"f": 0}, "combine": True}, "greater than 0"),
        (COUNTS | {"factors": {"f": {"sum": {"a": {"valu": 1}}}}}, "Did you mean 'value'"),
        (
            COUNTS
            | {"extrapolation_uncertainty": {"k": "5%"}, "signal_leakage": {"sideband": 0.1}},
            "signal_leakage does not work",
        ),
        (
            COUNTS
            | {
                "extrapolation_uncertainty": {"k": "5%"},
                "factors": {"f": 1},
                "systematics": "cousins_highland",
            },
            "Use bayesian",
        ),
    ],
)
def test_refusals(config, message):
    with pytest.raises(HepulimError, match=message):
        run(config)
