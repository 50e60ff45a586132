"""One limit on a rate common to channels that share sources of uncertainty."""

import functools
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.special import chdtrc, ndtr
from scipy.stats import poisson

from hepulim._base.progress import Progress
from hepulim._stats.model import ExpectedRates, Interval
from hepulim._stats.numerics.mixtures import MAX_EVENTS
from hepulim._stats.numerics.series import Floats
from hepulim._stats.prediction import band_indices
from hepulim._stats.sources.experiment import Experiment
from hepulim._stats.sources.integral import Integral, RateGrid, normals
from hepulim._stats.sources.peaks import peaks
from hepulim._stats.sources.yields import Yields

_MOST_TOYS, _FEWEST_TOYS = 2**12, 2**9
_ROUGH_NODES = 14
_WORK = "Combined expected limits"


class SampledCombination:
    def __init__(self, experiments: Sequence[Experiment], levels: Sequence[float]) -> None:
        self._yields, self._levels = Yields(experiments), levels
        self._integral = functools.cache(lambda counts: Integral(self._yields, counts, levels))

    def rates(self, observed: Sequence[int]) -> list[Interval]:
        return [self._integral(tuple(observed)).limit(cl) for cl in self._levels]

    def p_values(self, observed: Sequence[int]) -> tuple[float, float]:
        """Asymptotic, of no signal against a common rate, and of that against separate ones."""
        if len(observed) < 2:
            return 1.0, 1.0
        counts, zero = np.array(observed, np.float64), np.zeros(1)
        none, apart = (
            peaks(self._yields, counts, zero, frees_signals=f).log_height[0] for f in (False, True)
        )
        best = max(self._integral(tuple(observed)).grid.peaks[0].log_height.max(), none)
        no_signal = float(chdtrc(1, 2 * (best - none))) / 2
        return no_signal, float(chdtrc(len(observed) - 1, 2 * max(apart - best, 0.0)))

    def expected(self, progress: Progress) -> ExpectedRates | None:
        """Laplace's approximation ranks seeded outcomes, and the five are solved in full."""
        yields = self._yields
        size = yields.channels * yields.dimensions
        toys = _MOST_TOYS >> min(
            (size // 128).bit_length(), (_MOST_TOYS // _FEWEST_TOYS).bit_length() - 1
        )
        draws = normals(yields.dimensions + yields.channels, toys)[0]
        means = np.minimum(yields.backgrounds(draws[:, yields.channels :]), MAX_EVENTS)
        if np.quantile(means, 0.98, axis=0).max() >= MAX_EVENTS:
            return None
        counts = poisson.ppf(ndtr(draws[:, : yields.channels]), means)
        outcomes, repeats = np.unique(counts, axis=0, return_counts=True)
        bands = []
        for level, rough in enumerate(
            self._rough_limits(outcomes, np.quantile(counts, 0.9, axis=0), progress)
        ):
            order = rough.argsort(kind="stable")
            picked = outcomes[order[band_indices(repeats[order] / toys)]].tolist()
            bands.append(tuple(sorted(self.rates(each)[level].upper for each in picked)))
        progress(_WORK, 1, 1)
        return ExpectedRates(tuple(bands), "sampled")

    def _rough_limits(self, outcomes: Floats, high: Floats, progress: Progress) -> Floats:
        """For each level and outcome, in steps of a grid that suits these high counts."""
        grid = RateGrid(self._yields, high, max(self._levels))
        steps = np.linspace(0, grid.steps[-1] + 0.5, _ROUGH_NODES)
        fine, rates = np.linspace(0, steps[-1], 400), grid.unit * np.sinh(steps)
        limits, batch = (
            np.empty((len(self._levels), len(outcomes))),
            max(2**14 // (self._yields.channels * self._yields.dimensions), 1),
        )
        for start in range(0, len(outcomes), batch):
            progress(_WORK, start, len(outcomes) + batch)
            own = outcomes[start : start + batch]
            found = peaks(self._yields, own.repeat(len(steps), axis=0), np.tile(rates, len(own)))
            logs = found.log_volume.reshape(len(own), -1)
            logs = np.maximum(logs - logs.max(axis=1, keepdims=True), -200)
            density = np.exp(
                Akima1DInterpolator(steps, logs, axis=1, method="makima")(fine)
            ) * np.cosh(fine)
            below = density.cumsum(axis=1) - (density + density[:, :1]) / 2
            for level, cl in enumerate(self._levels):
                limits[level, start : start + batch] = [
                    np.interp(cl * each[-1], each, fine) for each in below
                ]
        return limits
