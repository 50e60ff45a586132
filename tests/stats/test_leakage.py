"""Signal in the control regions, against Monte Carlo integration and the abcd_pyhf example."""

import json
from pathlib import Path

import numpy as np
import pyhf
import pytest
from scipy import stats
from scipy.optimize import brentq
from support import COUNTS, channel, counted, write_tree

import hepulim
from hepulim import HepulimError

LEAKY = COUNTS | {"signal_leakage": {"sideband": 0.2}}


def likelihood(signals, observed, regions, background, prior=1):
    """From each control region's (count, share), and the background as a function of their means.

    The means are drawn from wide gamma distributions, and weighted.
    """
    rng, size = np.random.default_rng(9), 2**15
    uniforms = stats.qmc.Sobol(len(regions) + 1, seed=rng).random(size).T
    means, logs = [], np.zeros((len(signals), size))
    for (count, share), u, p in zip(
        regions, uniforms[1:], np.broadcast_to(prior, len(regions)), strict=True
    ):
        proposal = stats.gamma((count / 4 + p) / 1.2, scale=4)
        means.append(mean := proposal.ppf(u))
        total = mean + share * signals[:, None]
        logs += count * np.log(total) - total + (p - 1) * np.log(mean) - proposal.logpdf(mean)
    b = background(stats.norm.ppf(uniforms[0]), *means)
    total = np.maximum(b, 0) + signals[:, None] + 1e-300
    logs += observed * np.log(total) - total
    return (np.exp(logs - logs.max()) * (b > 0)).sum(axis=1)


def upper_end(signals, density):
    cumulative = density.cumsum() - (density + density[0]) / 2
    return np.interp(0.9, cumulative / cumulative[-1], signals)


SPLIT = {"counts": {"observed": 6, "sideband": [12, 9], "corner": 20}}
SHARES = {"signal_leakage": {"sideband": [0.4, 0.2], "corner": 0.08}}
THREE = [(12, 0.4), (9, 0.2), (20, 0.08)]
SMEARED = {"extrapolation_uncertainty": "30%", "backgrounds": {"b": {"value": 1}}}


@pytest.mark.parametrize(
    ("config", "regions", "background", "prior"),
    [
        (LEAKY | SMEARED, [(4, 0.2)], lambda z, x: 0.5 * x * 1.3**z + 1, 1),
        (
            SPLIT | SHARES | SMEARED | {"background_shape": "abcd"},
            THREE,
            lambda z, x, y, c: x * y / c * 1.3**z + 1,
            1,
        ),
        (
            SPLIT | SHARES | {"alpha": [0.5, 1], "beta": 0.5},
            THREE,
            lambda z, x, y, c: x / 2 + y - c / 2,
            [0.5, 0.5, 1],
        ),
        (
            SPLIT | SHARES | {"alpha": 0.5, "beta": 0.5},
            [(21, 0.6), (20, 0.08)],
            lambda z, x, c: x / 2 - c / 2,
            1,
        ),
        (
            LEAKY | {"alpha": {"signal": 5, "sideband": 9}},
            [(4, 0.2), (5, 0), (9, 0)],
            lambda z, x, y, c: x * y / c,
            1,
        ),
        (
            {
                "counts": {"observed": 200, "sideband": [120, 270], "corner": 300},
                "background_shape": "abcd",
                "signal_leakage": {"sideband": [0.1, 0.2], "corner": 0.08},
            },
            [(120, 0.1), (270, 0.2), (300, 0.08)],
            lambda z, x, y, c: x * y / c,
            1,
        ),
    ],
)
def test_against_integration_over_the_control_means(config, regions, background, prior):
    found = channel(config)
    signals = np.linspace(0, 4 * found.limits[0]["lambda"], 200)
    density = likelihood(signals, found.observed, regions, background, prior)
    assert found.limits[0]["lambda"] == pytest.approx(upper_end(signals, density), rel=0.005)


def test_a_vanishing_leak_changes_nothing():
    factors = {
        "factors": {"f": {"value": 2, "uncertainty": "20%"}},
        "methods": ["cls", "rolke"],
        "cl": 0.999,
    }
    plain, leaky = (channel(COUNTS | factors, signal_leakage={"sideband": s}) for s in (0, 1e-9))
    assert leaky.p_value == plain.p_value
    for key in ("rate", "expected", "expected_rate"):
        assert getattr(leaky.limits[0], key) == pytest.approx(
            getattr(plain.limits[0], key), rel=1e-6
        )
    for method in ("cls", "rolke"):
        assert leaky.limits[0][method] == pytest.approx(plain.limits[0][method], rel=1e-4)


@pytest.mark.parametrize("observed", [2000, 2800])
def test_large_counts_give_the_gaussian_limit(observed):
    found = channel(LEAKY, counts={"observed": observed, "sideband": 4000})
    # The Gaussian formula neglects skewness and the priors, which are worth an event or two.
    sigmas = stats.norm.ppf(0.95 if observed == 2000 else 0.9)
    expected = (observed - 2000 + sigmas * (observed + 1000) ** 0.5) / 0.9
    assert found.limits[0]["lambda"] == pytest.approx(expected, abs=2.5)


def test_the_methods_that_use_the_estimate_allow_for_its_shift():
    methods = ["lambda0", "lambdaG", "feldman_cousins"]
    plain, leaky = (channel(each, methods=methods).limits[0] for each in (COUNTS, LEAKY))
    assert [leaky[name] for name in methods] == pytest.approx(
        [plain[name] / 0.9 for name in methods]
    )


def test_a_combination_multiplies_the_likelihoods():
    channels = {"a": LEAKY | {"factors": {"f": 1}}, "b": LEAKY | {"factors": {"f": 0.5}}}
    combined = hepulim.run({"combine": True, "channels": channels}).combined.limits[0]
    rates = np.linspace(0, 20, 400)
    each = (likelihood(f * rates, 2, [(4, 0.2)], lambda z, x: x / 2) for f in (1, 0.5))
    assert combined.rate == pytest.approx(upper_end(rates, np.prod([*each], axis=0)), rel=1e-3)
    assert combined.expected_rate[0] < combined.rate < combined.expected_rate[4]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_workspace_gives_the_limit_of_the_abcd_pyhf_example():
    """That example has 10% on the signal's scale, and a 95% CLs limit of 29.84 events."""
    result = hepulim.run(
        {
            "counts": {"observed": 33, "sideband": [43, 153], "corner": 281},
            "background_shape": "abcd",
            "signal_leakage": {"sideband": ["2492/5894", "1085/5894"], "corner": "448/5894"},
            "methods": "cls",
            "cl": 0.95,
            "output": {"formats": "pyhf"},
        }
    )
    result.write("out")
    document = json.loads(Path("out/workspace_config.json").read_text())

    def limit():
        workspace = pyhf.Workspace(document)
        data, model = workspace.data(workspace.model()), workspace.model()
        return brentq(lambda s: pyhf.infer.hypotest(s, data, model) - 0.05, 25, 35, xtol=1e-3)

    assert result.channels["config"].limits[0]["cls"] == pytest.approx(limit(), rel=1e-3)
    for region in document["channels"]:
        (signal,) = (each for each in region["samples"] if each["name"] == "signal")
        signal["modifiers"].append(
            {"name": "scale", "type": "normsys", "data": {"hi": 1.1, "lo": 0.9}}
        )
    assert limit() == pytest.approx(29.84, rel=0.002)


def test_the_shares_are_counted_in_the_efficiencys_sample():
    data = write_tree("data.root", {"x": np.array([5.0, 5, 3, 3, 7, 7])})
    signal = write_tree("mc.root", {"x": np.array([5.0] * 10 + [3, 7, 9])})
    factors = {"efficiency": {"data": {"files": signal}, "generated": 100}}
    assert "Set signal_leakage: sample" in counted(data, factors=factors).warnings[0]
    found = counted(data, factors=factors, signal_leakage="sample")
    assert (found.limits[0]["lambda"], found.warnings) == (channel(LEAKY).limits[0]["lambda"], ())
    wrong = counted(data, factors=factors, signal_leakage={"sideband": 0.02})
    assert "signal_leakage gives +1.0%" in wrong.warnings[0]
    with pytest.raises(HepulimError, match="does not work with the shape power"):
        counted(data, factors=factors, signal_leakage="sample", background_shape="power")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"signal_leakage": {"sideband": 2}}, "cannot be told from the background"),
        (
            SPLIT
            | {"alpha": None, "background_shape": "abcd", "signal_leakage": {"sideband": [3, 0]}},
            "cannot be told",
        ),
        (SPLIT | {"alpha": None, "background_shape": "abcd"}, r"sideband: \[x, y\]"),
        (SPLIT | {"alpha": [1, 2], "beta": 1}, r"sideband: \[x, y\]"),
        ({"signal_leakage": {"sideband": [0.1, 0.1]}}, "one share"),
        ({"signal_leakage": {"corner": 0.1}}, "no corner bands"),
        ({"signal_leakage": {"sideband": -0.1}}, "must not be negative"),
        ({"signal_leakage": "sample"}, "needs just one factor"),
        ({"signal_leakage": 0.2}, "expected sample, or shares"),
        ({"methods": "cls_toys"}, "cls_toys does not work"),
        ({"counts": {"observed": 30_000, "sideband": 60_000}}, "limited to 20,000"),
        ({"counts": {"observed": 3, "sideband": 5000}}, "beyond this model's reach"),
    ],
)
def test_what_cannot_work_is_refused(keys, message):
    with pytest.raises(HepulimError, match=message):
        channel(LEAKY | keys)
