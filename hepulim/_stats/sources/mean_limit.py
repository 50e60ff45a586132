"""The mean of the limit over background-only outcomes, where the sources need an integral."""

import numpy as np
from scipy.special import ndtr
from scipy.stats import poisson

from hepulim._base.errors import HepulimError
from hepulim._base.progress import unwatched
from hepulim._stats.mean_limit import TOO_WIDE
from hepulim._stats.numerics.mixtures import MAX_EVENTS
from hepulim._stats.sources.combination import SampledCombination
from hepulim._stats.sources.integral import RateGrid, normals

_TOYS = 2**10
_CALIBRATED = (0.1, 0.5, 0.9)


class SampledMean(SampledCombination):
    """Of one channel or several, at the first level."""

    def mean_rate(self) -> float:
        """Laplace's approximation solves seeded outcomes, and three full solutions correct it."""
        yields = self._yields
        draws = normals(yields.channels + yields.dimensions, _TOYS)[0]
        means = yields.backgrounds(draws[:, yields.channels :])
        if means.max() >= MAX_EVENTS:
            raise HepulimError(TOO_WIDE)
        counts = poisson.ppf(ndtr(draws[:, : yields.channels]), means)
        outcomes, repeats = np.unique(counts, axis=0, return_counts=True)
        high = np.quantile(counts, 0.99, axis=0)
        steps = self._rough_limits(outcomes, high, unwatched)[0]
        rough = RateGrid(yields, high, max(self._levels)).unit * np.sinh(steps)
        order, weights = rough.argsort(kind="stable"), repeats / _TOYS
        picked = order[np.unique(weights[order].cumsum().searchsorted(_CALIBRATED))]
        full = [self.rates(each)[0].upper for each in outcomes[picked].tolist()]
        return float(weights @ (rough * np.interp(rough, rough[picked], full / rough[picked])))
