"""Measure the coverage of 90% limits under each model of the background, and time a shaped limit.

Usage: python benchmarks/background_coverage.py

Control regions are drawn from a fixed seed, and the signal region's count is summed exactly.
"""

import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import stats

from hepulim._base.geometry import Axis, Regions
from hepulim._base.profiles import Profile
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.controls import Design, Extrapolation
from hepulim._stats.backgrounds.kinds import kind_of
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.numerics.series import Floats
from hepulim._stats.posterior import quantile
from hepulim._stats.prediction import Prediction

EXPERIMENTS, CL = 2000, 0.9
BACKGROUNDS = (3, 10, 30)
SIGNALS = np.arange(0.25, 60, 0.25)
COUNTS = np.arange(160)

AROUND = Axis("x", "x", (9, 11), ((4, 8), (12, 16)), ((4, 8), (12, 16)))
BELOW = Axis("x", "x", (5.27, 5.29), ((5.2, 5.26),), ((5.2, 5.26),))
Density = Callable[[Floats], Floats]
SPECTRA: dict[str, tuple[Axis, Density, str]] = {
    "Flat": (AROUND, np.ones_like, "exponential"),
    "exp(−x/8)": (AROUND, lambda x: np.exp(-x / 8), "exponential"),
    "exp(−x/4)": (AROUND, lambda x: np.exp(-x / 4), "exponential"),
    "x⁻³": (AROUND, lambda x: x**-3, "power"),
    "ARGUS": (
        BELOW,
        lambda x: x * np.sqrt(1 - (x / 5.29) ** 2) * np.exp(20 * (x / 5.29) ** 2),
        "argus",
    ),
}


def cells(axis: Axis, density: Density) -> tuple[Floats, Floats]:
    """Fine cells of the sidebands, and their events for each one in the signal window."""
    step = (axis.signal[1] - axis.signal[0]) / 1000
    signal, *sides = (np.arange(a + step / 2, b, step) for a, b in (axis.signal, *axis.sidebands))
    return np.concatenate(sides), density(np.concatenate(sides)) / density(signal).sum()


def spectra(axis: Axis, density: Density, shape: str, background: float) -> Iterator[Extrapolation]:
    design = Design(regions=Regions((axis,)), shape=shape, parameter=5.29)
    kind, rng = kind_of(design), np.random.default_rng(412_475)
    design, (centres, shares) = kind.completed(design), cells(axis, density)
    (slicing,) = kind.slicings(design)
    for events in rng.poisson(background * shares.sum(), EXPERIMENTS):
        x = rng.choice(centres, events, p=shares / shares.sum())
        counts = np.concatenate([np.histogram(x, edges)[0] for edges in slicing.edges])
        total = slicing.statistic(x).sum() if slicing.statistic else 0
        profile = Profile(slicing, np.array([counts, 0 * counts]), (total, 0))
        yield kind(design, (len(x),), 0, (profile,))


def planes(density: Density, shape: str, background: float) -> Iterator[Extrapolation]:
    """Two independent variables, each with this density."""
    design = Design(has_corners=True, is_split=True, regions=Regions((AROUND,) * 2), shape=shape)
    kind, ratio = kind_of(design), cells(AROUND, density)[1].sum()
    design = replace(kind.completed(design), regions=None)
    means = background * np.array([ratio, ratio, ratio**2])
    for x, y, corner in np.random.default_rng(412_475).poisson(means, (EXPERIMENTS, 3)).tolist():
        yield kind.measured(design, (x, y), corner, ())


def lowest_coverage(experiments: Iterator[Extrapolation], background: float) -> float:
    """A limit covers a signal where the posterior has 1 - CL or more above that signal."""
    at_most = stats.poisson.cdf(COUNTS, SIGNALS[:, None])
    covers = np.zeros_like(at_most)
    for experiment in experiments:
        logs = experiment.log_weights(len(COUNTS) - 1)
        shares = np.tril(np.exp(np.minimum(logs - np.logaddexp.accumulate(logs)[:, None], 0)))
        covers += at_most @ np.tril(shares[COUNTS[:, None], COUNTS[:, None] - COUNTS]).T >= 1 - CL
    outcomes = stats.poisson.pmf(COUNTS, SIGNALS[:, None] + background)
    return float((covers * outcomes).sum(axis=1).min()) / EXPERIMENTS


def row(name: str, shape: str, draw: Callable[[str, float], Iterator[Extrapolation]]) -> None:
    linear, right = (
        ", ".join(f"{lowest_coverage(draw(model, b), b):.1%}" for b in BACKGROUNDS)
        for model in ("linear", shape)
    )
    print(f"| {name} | {linear} | `{shape}` | {right} |", flush=True)


def timing() -> None:
    def limit(part: Extrapolation) -> float:
        return quantile(Prediction(Background((replace(part),))).posterior(10), CL)

    for axis, density, shape in list(SPECTRA.values())[2:]:
        part = next(spectra(axis, density, shape, 10))
        ours, linear = (
            min(timeit.repeat(partial(limit, each), number=10, repeat=5)) / 10
            for each in (part, Linear.of(part.counts[0], 0.25))
        )
        print(f"One {shape} limit: {ours * 1e3:.1f} ms, {ours / linear:.0f} times a linear one")


if __name__ == "__main__":
    timing()
    print(f"Lowest coverage at backgrounds of {BACKGROUNDS}")
    for name, (axis, density, shape) in SPECTRA.items():
        row(name, shape, partial(spectra, axis, density))
    for name in ("Flat", "exp(−x/4)"):
        row(f"{name}, on two axes", "abcd", partial(planes, SPECTRA[name][1]))
