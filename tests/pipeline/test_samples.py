"""Simulated samples, and the warnings that they give cause for."""

import math

import numpy as np
import pytest
from scipy import stats
from support import AXIS, COUNTS, channel, counted, write_tree

import hepulim
from hepulim import HepulimError, upper_limit

NO_SIDEBANDS = [{"variable": "x", "signal": [4, 6]}]


@pytest.fixture
def observed():
    return write_tree("data.root", {"x": np.array([5.0, 5, 3, 3, 7, 7]), "n": np.arange(6)})


def sample(x, weights=None, **keys):
    branches = {"x": np.array(x, float), "n": np.arange(len(x)), "w": np.array(weights or x, float)}
    return {"data": {"files": write_tree("mc.root", branches)}, **keys} | (
        {"weight": "w"} if weights else {}
    )


def test_a_simulated_background_passes_the_same_selection(observed):
    background = sample([5, 5, 5, 5, 9, 5], alpha="1/6")
    found = counted(observed, regions=NO_SIDEBANDS, cut="n < 5", backgrounds={"mc": background})
    assert found.limits[0]["lambda"] == pytest.approx(4.627488, rel=1e-6)  # models.jsonl
    assert (found.sideband, found.alpha, found.warnings) == (None, None, ())


def test_weights_give_an_effective_count(observed):
    # Σw = 4 and Σw² = 8, so two events of weight 2.
    background = sample(
        [5, 5, 5], [1 + 1 / 3 + math.sqrt(4 / 3), 1 + 1 / 3 - math.sqrt(4 / 3), 4 / 3], alpha=0.25
    )
    found = counted(observed, regions=NO_SIDEBANDS, backgrounds={"mc": background})
    assert found.limits[0]["lambda"] == pytest.approx(upper_limit(2, 2, 0.5))
    assert "approximation" in found.warnings[0]


def test_an_empty_weighted_region_takes_the_samples_weight(observed):
    found = counted(observed, regions=NO_SIDEBANDS, backgrounds={"mc": sample([9, 9], [0.1, 0.1])})
    assert found.limits[0]["lambda"] == pytest.approx(upper_limit(2, 0, 0.1))


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1, -1], "sum to 0"), ([1, -3], "sum to -2"), ([1, math.nan], "entry 1")],
)
def test_unusable_weights_are_refused(observed, weights, message):
    with pytest.raises(HepulimError, match=message):
        counted(observed, backgrounds={"mc": sample([5, 5], weights)})


def test_weights_on_data_are_refused(observed):
    for keys in ({"weight": "n"}, {"data": {"files": observed, "weight": "n"}}):
        with pytest.raises(HepulimError, match="method needs counts"):
            counted(observed, **keys)


def test_weights_with_per_axis_sidebands():
    x, y = np.mgrid[0:12, 0:12].reshape(2, -1).astype(float)
    write_tree("mc.root", {"x": np.full(3, 5.0), "y": np.full(3, 5.0), "w": np.full(3, 0.5)})
    regions = [AXIS, {"variable": "y", "signal": [4, 6], "sidebands": [[3, 4], [6, 7]]}]
    backgrounds = {"mc": {"data": {"files": "mc.root"}, "weight": "w"}}
    found = counted(
        write_tree("d.root", {"x": x, "y": y}),
        regions=regions,
        sideband_weights="per_axis",
        backgrounds=backgrounds,
    )
    by_hand = {
        "counts": {"observed": 4, "sideband": [8, 4], "corner": 8},
        "alpha": [0.5, 1],
        "beta": 0.5,
    }
    assert found.limits == channel(by_hand, backgrounds={"mc": {"count": 3, "alpha": 0.5}}).limits


def test_an_efficiency_is_counted_with_its_binomial_error(observed):
    efficiency = sample([5] * 20 + [9] * 5, generated=100, uncertainty="5%")
    found = counted(observed, factors={"efficiency": efficiency})
    by_hand = {"a": {"value": 0.2, "uncertainty": "20%"}, "b": {"value": 1, "uncertainty": "5%"}}
    assert found.limits[0].rate == pytest.approx(counted(observed, factors=by_hand).limits[0].rate)
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("x", "message"), [([9], "no simulated signal"), ([5] * 4, "more than the 3")]
)
def test_impossible_efficiencies_are_refused(observed, x, message):
    with pytest.raises(HepulimError, match=message):
        counted(observed, factors={"efficiency": sample(x, generated=3)})


def test_signal_in_the_sidebands_is_reported(observed):
    found = counted(observed, factors={"efficiency": sample([5] * 10 + [3, 7], generated=100)})
    assert "leaks into the control regions" in found.warnings[0]
    assert "+10.0%" in found.warnings[0]


@pytest.mark.parametrize(("x", "is_reported"), [([3, 5, 7], True), ([5, 5, 9], False)])
def test_a_background_counted_twice_is_reported(observed, x, is_reported):
    found = counted(observed, backgrounds={"mc": sample(x, alpha=0.1)})
    assert any("counted twice" in warning for warning in found.warnings) == is_reported


@pytest.mark.parametrize("event_id", [None, "n"])
@pytest.mark.parametrize(("second", "shared"), [("n >= 3", 0), ("n >= 1", 2), ("n > 99", 0)])
def test_channels_that_share_events_are_reported(observed, second, shared, event_id):
    channels = {"a": {"cut": "n < 3"}, "b": {"cut": second}}
    common = {
        "data": {"files": observed},
        "regions": [AXIS],
        "event_id": event_id,
        "factors": {"f": 1},
    }
    warnings = hepulim.run(common | {"combine": True, "channels": channels}).combined.warnings
    assert [f"same files ({shared} in" in warning for warning in warnings] == [True] * bool(shared)


def test_alpha_from_a_sample_is_that_from_its_counts(observed):
    regions = [AXIS | {"sidebands": [[2, 4], [6, ".inf"]]}]
    found = counted(observed, regions=regions, alpha=sample([5] * 5 + [3] * 30 + [99, 0]))
    by_hand = channel(COUNTS, alpha={"signal": 5, "sideband": 31})
    assert (found.limits, found.alpha, found.warnings) == (by_hand.limits, 5 / 31, ())


def test_alpha_from_a_weighted_sample_against_monte_carlo(observed):
    found = counted(observed, alpha=sample([5] * 4 + [3] * 9, [3.0] * 4 + [2.0] * 9))
    gamma = np.random.default_rng(8).gamma
    means = gamma(5, 1, 10**6) * gamma(5, 3, 10**6) / gamma(10, 2, 10**6)
    above, everything = (
        stats.poisson.cdf(2, means + s).mean() for s in (found.limits[0]["lambda"], 0)
    )
    assert (found.alpha, above / everything) == pytest.approx((12 / 18, 0.1), abs=2e-4)
    assert "approximation" in found.warnings[0]


def test_empty_simulated_sidebands_are_reported():
    found = channel(COUNTS, alpha={"signal": 1, "sideband": 0})
    assert (found.alpha, [each.code for each in found.cautions]) == (None, ["empty_denominator"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"alpha": {"signal": 5}}, "^alpha: give the counts"),
        ({"alpha": {"signal": 5, "sidebands": 9}}, "^alpha.sidebands: .*Did you mean 'sideband'"),
        ({"alpha": {"signal": 0.5, "sideband": 9}}, "^alpha.signal: .*whole number"),
        ({"counts": {"observed": 1, "sideband": 2, "corner": 3}}, "one axis"),
        (
            {
                "counts": {"observed": 1, "sideband": [2, 2], "corner": 3},
                "background_shape": "abcd",
            },
            "Remove alpha",
        ),
    ],
)
def test_alpha_from_simulation_is_refused_where_it_cannot_work(keys, message):
    with pytest.raises(HepulimError, match=message):
        channel(COUNTS | {"alpha": {"signal": 5, "sideband": 31}} | keys)
