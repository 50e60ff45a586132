"""Which uncertainties matter most: the expected limit without each."""

from collections.abc import Sequence

import numpy as np

from hepulim._base.progress import Progress
from hepulim._stats.posterior import quantile
from hepulim._stats.sources.experiment import Experiment
from hepulim._stats.sources.integral import RateGrid, RatePosterior, log_likelihoods, normals
from hepulim._stats.sources.peaks import peaks
from hepulim._stats.sources.yields import Yields

_POINTS = 2**10


def ranking(
    experiments: Sequence[Experiment], cl: float, progress: Progress
) -> tuple[float, dict[str, float]]:
    """The limit with every uncertainty, and without each, the strongest first.

    Each count is set to its median background, since the median limit itself moves in steps. All
    limits use the same points, so their differences are far more precise than they are.
    """
    yields = Yields(experiments)
    counts = yields.backgrounds(np.zeros((1, yields.dimensions)))[0]
    grid, draws = RateGrid(yields, counts, cl), normals(yields.dimensions, _POINTS)

    def limit(own: Yields) -> float:
        found = [peaks(own, counts, grid.rates)]
        return quantile(
            RatePosterior(grid, log_likelihoods(own, counts, grid.rates, found, draws)[0]), cl
        )

    limits = {}
    for done, name in enumerate(yields.names, 1):
        limits[name] = limit(yields.without(name))
        progress("Ranking the uncertainties", done, len(yields.names))
    return limit(yields), dict(sorted(limits.items(), key=lambda item: item[1]))
