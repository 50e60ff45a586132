"""Counts that more than one setting of the sources explains, against a plain sum on a grid."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.stats import poisson

from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.quoted import Quoted
from hepulim._stats.model import Process, Shift
from hepulim._stats.sources.combination import SampledCombination
from hepulim._stats.sources.experiment import Experiment

RISING, FALLING, GENTLE = (Shift.of("a", size) for size in (1.0, -0.45, 0.3))
EITHER_WAY = Shift.of("a", 0.5, 0.5)
# A channel is its count, its signal and its backgrounds. A yield is a value and its source.
CASES = {
    "opposed": [(3000, (0, GENTLE), [(500, RISING), (500, FALLING)]), (10, (1, GENTLE), [])],
    "rising either way": [
        (3000, (0, GENTLE), [(1000, EITHER_WAY)]),
        (10, (1, GENTLE), [(8, Shift.of("a", 0))]),
    ],
    "one channel": [(20000, (1, Shift.of("a", 0.5)), [(5000, RISING), (5000, FALLING)])],
}


def summed_limit(channels, highest):
    z, rates = np.linspace(-7, 7, 3001), np.linspace(0, highest, 1001)
    x = np.clip(2 * z, -1, 1)

    def size(value, shift):
        step = x * (3 * x**4 - 10 * x**2 + 15) / 8
        return value * np.exp(z * (shift.high + shift.low + (shift.high - shift.low) * step) / 2)

    logs = -(z**2) / 2
    for count, signal, backgrounds in channels:
        means = rates[:, None] * size(*signal) + sum(size(*each) for each in backgrounds)
        logs = logs + poisson.logpmf(count, means)
    below = cumulative_trapezoid(np.exp(logs - logs.max()).sum(axis=1), initial=0)
    return np.interp(0.95 * below[-1], below, rates)


@pytest.mark.parametrize("case", CASES)
def test_every_peak_counts(case):
    experiments = [
        Experiment(
            str(count),
            Background(tuple(Quoted(b) for b, _ in parts), tuple((s,) for _, s in parts)),
            ("b",) * len(parts),
            (Process("s", signal, (shift,)),),
        )
        for count, (signal, shift), parts in CASES[case]
    ]
    (found,) = SampledCombination(experiments, [0.95]).rates([each[0] for each in CASES[case]])
    assert found.upper == pytest.approx(summed_limit(CASES[case], 4 * found.upper), rel=0.005)
