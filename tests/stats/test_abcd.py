"""The ABCD method, against Monte Carlo and pyhf, from counts and from ntuples."""

import json
import math
from pathlib import Path

import numpy as np
import pyhf
import pytest
from scipy import stats
from support import channel, counted, refusal, save_config, succeeds, write_tree

import hepulim
from hepulim import HepulimError

OPEN = [
    {"variable": "x", "signal": [2, ".inf"], "sidebands": [0, 2]},
    {"variable": "y", "signal": ["-.inf", 0], "sidebands": [0, ".inf"]},
]


def abcd(observed, x, y, corner, **keys):
    counts = {"observed": observed, "sideband": [x, y], "corner": corner}
    return {"counts": counts, "background_shape": "abcd", **keys}


def drawn_background(x, y, corner, uncertainty=0, size=2_000_000):
    rng = np.random.default_rng(7)
    ratio = rng.gamma(x + 1, 1, size) * rng.gamma(y + 1, 1, size) / rng.gamma(corner + 1, 1, size)
    return ratio * (1 + uncertainty) ** rng.normal(size=size)


@pytest.mark.parametrize("counts", [(3, 6, 9, 20), (7, 3, 5, 0), (250, 1200, 2700, 15000)])
def test_an_uncertain_extrapolation_against_monte_carlo(counts):
    found = channel(abcd(*counts), extrapolation_uncertainty="20%")
    means = drawn_background(*counts[1:], 0.2)
    above, everything = (
        stats.poisson.cdf(counts[0], means + s).mean() for s in (found.limits[0]["lambda"], 0)
    )
    assert above / everything == pytest.approx(0.1, abs=5e-4)
    assert found.p_value == pytest.approx(
        1 - stats.poisson.cdf(counts[0] - 1, means).mean(), abs=1e-3
    )


@pytest.mark.parametrize("counts", [(3, 6, 9, 20), (1, 3, 5, 0), (10**5, 10**6, 10**5, 10**6)])
def test_the_integral_meets_the_closed_form_where_the_uncertainty_vanishes(counts):
    exact, smeared = (channel(abcd(*counts), extrapolation_uncertainty=u) for u in (0, 1e-7))
    assert smeared.limits[0]["lambda"] == pytest.approx(exact.limits[0]["lambda"], rel=1e-6)


def test_the_estimate_and_its_error():
    found = channel(abcd(3, 6, 9, 20))
    error = 2.7 * math.sqrt(1 / 6 + 1 / 9 + 1 / 20)
    assert (found.background, found.background_error) == pytest.approx((2.7, error))
    assert (found.sideband, found.corner, found.alpha, found.warnings) == ((6, 9), 20, None, ())


def test_empty_corners_give_the_median_and_a_warning():
    found = channel(abcd(1, 3, 5, 0))
    assert found.background == pytest.approx(np.median(drawn_background(3, 5, 0)), rel=0.003)
    assert [each.code for each in found.cautions] == ["empty_denominator"]


def test_a_p_value_in_the_heavy_tail():
    # With empty regions w_k = 1 / ((k + 1)(k + 2)), so the tail from N on is 1 / (N + 1).
    assert channel(abcd(5000, 0, 0, 0)).p_value == pytest.approx(1 / 5001, rel=1e-6)


def test_the_combined_band_with_a_heavy_tail_is_that_of_its_one_sensitive_channel():
    one = abcd(0, 3, 5, 1, factors={"f": 1})
    nothing = {
        "counts": {"observed": 0},
        "backgrounds": {"b": {"value": 0}},
        "factors": {"f": 1e-9},
    }
    result = hepulim.run({"combine": True, "channels": {"a": one, "b": nothing}})
    own = result.channels["a"].limits[0].expected_rate
    assert result.combined.limits[0].expected_rate[:4] == pytest.approx(own[:4], rel=0.03)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("counts", [(3, 6, 9, 20), (2, 3, 0, 5), (200, 1200, 2700, 15000)])
def test_pyhfs_own_fits_to_the_workspace_find_the_same_cls(counts):
    result = hepulim.run(abcd(*counts, methods="cls", output={"formats": "pyhf"}))
    result.write("out")
    workspace = pyhf.Workspace(json.loads(Path("out/workspace_config.json").read_text()))
    model, limit = workspace.model(), result.channels["config"].limits[0]
    assert pyhf.infer.hypotest(limit["cls"], workspace.data(model), model) == pytest.approx(
        0.1, 3e-3
    )
    _, band = pyhf.infer.hypotest(
        limit.cls_expected[2], workspace.data(model), model, return_expected_set=True
    )
    assert band[2] == pytest.approx(0.1, rel=3e-3)


def test_toys_are_refused():
    with pytest.raises(HepulimError, match="cls_toys does not work with abcd"):
        channel(abcd(3, 6, 9, 20), methods="cls_toys")


def from_events(correlation, seed=0, **keys):
    rng = np.random.default_rng(seed)
    x = rng.exponential(1, 1500)
    y = rng.normal(0.5 + correlation * x, 1)
    x[:2], y[:2] = np.inf, (-np.inf, np.inf)
    path = write_tree("t.root", {"x": x, "y": y})
    return x, y, {"data": {"files": path}, "regions": OPEN, "background_shape": "abcd", **keys}


def test_open_windows_count_everything_and_survive_every_format_and_a_redo():
    formats = ["latex", "plots", "csv", "markdown", "hepdata", "pyhf"]
    x, y, config = from_events(0, output={"formats": formats})
    assert not succeeds("run", save_config(config), "-q").stderr
    found = hepulim.run("results/results.json").channels["config"]
    quadrants = [
        np.sum(((x >= 2) == a) & ((y < 0) == b)) for a, b in ((1, 1), (0, 1), (1, 0), (0, 0))
    ]
    assert [found.observed, *found.sideband, found.corner] == quadrants
    assert r"$[2, \infty)$ & $(-\infty, 0)$" in Path("results/regions.tex").read_text()
    assert "ABCD method" in Path("results/limits.tex").read_text()


def test_dependent_variables_are_reported_while_blind_and_independent_ones_are_not():
    def codes(correlation, seed):
        return [
            each.code for each in channel(from_events(correlation, seed, blind=True)[2]).cautions
        ]

    assert [codes(0.7, seed) for seed in range(5)] == [["shape_misfit"]] * 5
    assert [codes(0, seed) for seed in range(20)] == [[]] * 20


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"background_shape": "linear"}, "a window of x is open"),
        ({"background_shape": "power", "regions": OPEN[0]}, "a window of x is open"),
        ({"regions": OPEN[0]}, "abcd needs two axes"),
        ({"regions": [OPEN[0] | {"corners": [0, 1]}, OPEN[1]]}, "Remove corners"),
        ({"beta": 1}, "Remove beta"),
    ],
)
def test_impossible_settings_are_refused(keys, message):
    config = from_events(0)[2]
    with pytest.raises(HepulimError, match=message):
        counted("t.root", **config | keys)


def test_a_channel_with_its_own_shape_passes_over_the_default_alpha():
    channels = {"a": abcd(3, 6, 9, 20), "b": {"counts": {"observed": 2, "sideband": 4}}}
    result = hepulim.run({"alpha": 0.5, "channels": channels})
    assert [each.alpha for each in result.channels.values()] == [None, 0.5]
    assert "For a, the background is from the ABCD method. For b, the" in str(result)


def test_limit_and_table():
    options = ["--background-shape", "abcd", "--json"]
    counts = ["--observed", 3, "--sideband", 6, "--sideband", 9, "--corner", 20]
    Path("c.csv").write_text("observed,sideband_x,N_y,corner\n3,6,9,20\n")
    one = json.loads(succeeds("limit", *counts, *options).stdout)
    (row,) = json.loads(succeeds("table", "c.csv", *options).stdout)
    found = [each["limits"][0]["lambda"] for each in (one, row)]
    assert found == pytest.approx([4.78196] * 2, rel=1e-5)  # backgrounds.jsonl
    assert "--sideband twice" in refusal("limit", *counts[:4], *options)
    assert "Remove alpha" in refusal("table", "c.csv", "--alpha", 1, *options)
