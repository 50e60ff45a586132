"""The paper's limits, against the paper, exact rationals and their own properties."""

import math
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gammaincc, logsumexp
from support import channel, reference

from hepulim import HepulimError, upper_limit

counts = st.integers(0, 60)
scales = st.floats(0.02, 20)
levels = st.floats(0.5, 0.999)


def test_every_cell_of_the_papers_tables():
    rows = reference("paper_tables.csv")
    assert len(rows) == 630
    for row in rows:
        for anything in ("0", "7"):
            observed, sideband, corner, alpha, beta = (
                float(Fraction(row[key].replace("any", anything) or 0))
                for key in ("observed", "sideband", "corner", "alpha", "beta")
            )
            cl, method = float(row["cl"]), row["method"]
            found = upper_limit(
                observed, sideband, alpha, corner=corner, beta=beta, cl=cl, method=method
            )
            assert found == pytest.approx(float(row["exact"]), abs=1e-6), row
            if (method, cl) == ("lambdaG", 0.9):  # the paper's rounded quantile
                found *= 1.64 / stats.norm.ppf(0.95)
            assert found == pytest.approx(float(row["printed"]), abs=0.006), row


@pytest.mark.parametrize("row", reference("limits.csv"), ids=lambda row: "-".join(row.values()))
def test_edge_cases_and_large_counts(row):
    given = {key: float(value or 0) for key, value in row.items()}
    expected = given.pop("lambda")
    assert upper_limit(**given) == pytest.approx(expected, rel=1e-6)


def papers_weight(k, sideband, corner, alpha, beta):
    """The coefficient of λ^(n-k) / (n-k)! in the paper's Eq. 3, 4 or 5."""
    if beta == 0:
        return (alpha / (1 + alpha)) ** k * factorial(sideband + k) / factorial(k)
    if beta == 1:
        return (alpha / (1 + alpha)) ** k * sum(
            Fraction(
                (-1) ** (k - j) * factorial(sideband + corner + k + 1),
                factorial(j) * factorial(k - j) * (corner + k - j + 1),
            )
            for j in range(k + 1)
        )
    gamma, total = alpha / beta, 0
    for j in range(k + 1):
        bracket = factorial(sideband + j) / (1 + alpha) ** (sideband + j + 1) - sum(
            (gamma - alpha) ** i
            * factorial(sideband + j + i)
            / factorial(i)
            / (1 + gamma) ** (sideband + j + i + 1)
            for i in range(corner + k - j + 1)
        )
        front = Fraction(
            (-1) ** (k - j) * factorial(corner + k - j), factorial(j) * factorial(k - j)
        )
        total += front / (gamma - alpha) ** (k - j) * bracket
    return alpha**k * total


@pytest.mark.parametrize(
    ("observed", "sideband", "corner", "alpha", "beta"),
    [
        (7, 11, 0, "1/3", "0"),
        (25, 3, 0, "4", "0"),
        (30, 30, 30, "1", "1"),
        (4, 9, 2, "2/3", "1"),
        (12, 20, 15, "1/2", "1/4"),
        (3, 1, 25, "9/10", "7/10"),
    ],
)
def test_the_papers_closed_forms_in_exact_rationals(observed, sideband, corner, alpha, beta):
    alpha, beta = Fraction(alpha), Fraction(beta)
    limit = Fraction(upper_limit(observed, sideband, float(alpha), corner=corner, beta=float(beta)))
    weights = [papers_weight(k, sideband, corner, alpha, beta) for k in range(observed + 1)]
    numerator = sum(
        weights[k] * limit ** (n - k) / factorial(n - k)
        for n in range(observed + 1)
        for k in range(n + 1)
    )
    assert float(numerator / sum(weights)) * math.exp(-limit) == pytest.approx(0.1, rel=1e-9)


@pytest.mark.parametrize(
    ("observed", "sideband", "corner", "alpha", "beta"),
    [
        (900, 2500, 1500, 0.5, 0.25),
        (700, 1200, 1200, 1, 1),
        (400, 2000, 10, 1, 3),
        (1500, 600, 0, 3, 0.1),
    ],
)
def test_shortcuts_for_long_sums_match_the_whole_double_sum(
    observed, sideband, corner, alpha, beta
):
    k, m = np.arange(observed + 1)[:, None], np.arange(sideband + 1)
    taken = stats.nbinom.logpmf(m, corner + 1, alpha / (alpha + beta))
    logs = logsumexp(taken + stats.nbinom.logpmf(k, sideband + 1 - m, 1 / (1 + alpha)), axis=1)
    weights = np.exp(logs - logsumexp(logs))
    expected = brentq(lambda s: weights @ gammaincc(observed - k[:, 0] + 1, s) - 0.1, 1, 1e4)
    found = upper_limit(observed, sideband, alpha, corner=corner, beta=beta)
    assert found == pytest.approx(expected, rel=1e-7)


def test_values_from_other_tools():
    assert upper_limit(2, 4, 0.5) == pytest.approx(3.960163, rel=1e-6)  # RooStats, ROOT 6.40
    assert upper_limit(2, 4, 0.5, corner=4, beta=0.25) == pytest.approx(4.4522, rel=1e-4)
    known = {"counts": {"observed": 160}, "backgrounds": {"b": {"value": 154.543}}, "cl": 0.95}
    assert channel(known).limits[0]["lambda0"] == pytest.approx(30.30454909, rel=1e-8)  # astropy


def test_gamma_backgrounds_of_one_scale_add_their_stages_at_large_counts():
    parts = {"a": {"count": 1_200_000, "alpha": 0.5}, "b": {"count": 799_999, "alpha": 0.5}}
    found = channel({"counts": {"observed": 10**6}, "backgrounds": parts})
    assert found.limits[0]["lambda"] == pytest.approx(2015.18207, rel=1e-6)  # limits.csv


@given(counts, counts, counts, scales, scales, levels)
def test_monotonic_in_observed_level_and_sideband(observed, sideband, corner, alpha, beta, cl):
    for two_d in ({}, {"corner": corner, "beta": beta}):
        base = upper_limit(observed, sideband, alpha, cl=cl, **two_d)
        assert upper_limit(observed + 1, sideband, alpha, cl=cl, **two_d) > base
        assert upper_limit(observed, sideband, alpha, cl=cl + 0.0005, **two_d) > base
        assert upper_limit(observed, sideband + 1, alpha, cl=cl, **two_d) <= base * (1 + 1e-12)


@given(counts, counts, scales, scales, levels)
def test_zero_observed_ignores_the_background(sideband, corner, alpha, beta, cl):
    found = upper_limit(0, sideband, alpha, corner=corner, beta=beta, cl=cl)
    assert found == pytest.approx(-math.log(1 - cl), rel=1e-12)


@given(counts, st.integers(1, 10))
def test_tends_to_the_known_background_limit(observed, background):
    arguments = (observed, background * 10**6, 1e-6)
    assert upper_limit(*arguments) == pytest.approx(
        upper_limit(*arguments, method="lambda0"), rel=1e-5
    )


@given(counts, counts, counts, scales)
def test_2d_tends_to_1d(observed, sideband, corner, alpha):
    found = upper_limit(observed, sideband, alpha, corner=corner, beta=1e-10)
    assert found == pytest.approx(upper_limit(observed, sideband, alpha), rel=1e-6)


def test_arrays_broadcast():
    found = upper_limit(np.array([[1], [2]]), [0, 4], 0.5, cl=0.9)
    assert found == pytest.approx(np.array([[3.61, 3.07], [4.94, 3.96]]), abs=0.006)  # Table 1
    assert type(upper_limit(np.int32(2), np.float64(4), 0.5)) is float
    assert upper_limit([], [], 0.5).shape == (0,)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"observed": 0.3}, "observed: .*whole number"),
        ({"observed": [1, -1]}, "observed: .*whole number"),
        ({"observed": True}, "expected a number"),
        ({"sideband": math.nan}, "finite"),
        ({"sideband": 10**7 + 1}, "limit of 10,000,000"),
        ({"alpha": 0}, "greater than 0"),
        ({"corner": 3}, "needs beta"),
        ({"cl": 1}, "confidence level"),
        ({"method": "lamda"}, "Did you mean 'lambda'"),
        ({"observed": [1, 2], "sideband": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    with pytest.raises(HepulimError, match=message):
        upper_limit(**{"observed": 2, "sideband": 4, "alpha": 0.5} | change)
