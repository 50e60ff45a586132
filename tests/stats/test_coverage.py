import json
from pathlib import Path

import numpy as np
import pytest
from support import refusal, succeeds

from hepulim import upper_limit


def coverage(*arguments):
    return json.loads(succeeds("coverage", *arguments, "--json").stdout)["coverage"]


@pytest.mark.parametrize(("alpha", "signal", "expected"), [("1/2", 4.95, 0.871), (1, 7.25, 0.849)])
def test_lambda_undercovers_without_background(alpha, signal, expected):
    found = coverage("--alpha", alpha, "--background", 0, "--signal", signal)
    assert found["lambda"] == pytest.approx([expected], abs=5e-4)


def test_the_default_scan_names_its_lowest_point_and_plots():
    shown = succeeds("coverage", "--alpha", "1/2", "--background", 0, "--plot", "c.png").stdout
    assert "λ is lowest, 87.1%, at signal 4.95" in shown
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


def test_2d_against_simulated_experiments():
    found = coverage(
        "--alpha", 0.5, "--beta", 0.25, "--background", 1, "--corner", 2, "--signal", 5
    )
    draws = np.random.default_rng(2).poisson([6, 3, 2], (200_000, 3))
    outcomes, repeats = np.unique(draws, axis=0, return_counts=True)
    for method, (value,) in found.items():
        limits = upper_limit(*outcomes.T[:2], 0.5, corner=outcomes[:, 2], beta=0.25, method=method)
        assert value == pytest.approx(np.average(limits >= 5, weights=repeats), abs=0.002)


def test_two_sided_intervals_can_miss_from_above():
    # Feldman and Cousins' table at zero background: only n = 0 and 1 hold a signal of 0.5.
    found = coverage(
        "--alpha", 1, "--background", 0, "--signal", 0.5, "--method", "feldman_cousins"
    )
    assert found["feldman_cousins"] == pytest.approx([1.5 * np.exp(-0.5)], abs=1e-6)


def test_a_sum_too_long_is_refused():
    assert "the limit is" in refusal("coverage", "--alpha", 1, "--beta", 1, "--background", 3000)
