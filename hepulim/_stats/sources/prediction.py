"""What a background with named sources predicts for its signal region."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import gammainc, ndtri_exp, pdtr

from hepulim._stats.model import Interval
from hepulim._stats.numerics.mixtures import MAX_EVENTS, log_poisson
from hepulim._stats.numerics.series import Floats, log_total
from hepulim._stats.prediction import BAND_PROBABILITIES, Compatibility
from hepulim._stats.sources.experiment import EVENTS, Experiment
from hepulim._stats.sources.integral import Integral, RatePosterior, normals
from hepulim._stats.sources.peaks import peaks
from hepulim._stats.sources.yields import Yields

_POINTS = 2**15


class SampledPrediction:
    def __init__(self, experiment: Experiment, levels: Sequence[float]) -> None:
        self._yields = yields = Yields([replace(experiment, signal=EVENTS)])
        self._draws = normals(yields.dimensions, _POINTS)[0]
        self.integral = functools.cache(lambda count: Integral(yields, [count], levels))

    def limit(self, observed: int, cl: float) -> Interval:
        return self.integral(observed).limit(cl)

    def posterior(self, observed: int) -> RatePosterior:
        return self.integral(observed).posterior

    def band_counts(self) -> tuple[int, ...] | None:
        """The smallest counts at which E_z P(k ≤ N) reaches each band quantile."""
        means = np.sort(self._yields.backgrounds(self._draws)[:, 0])[8::16]
        low, high = np.full(5, -1), np.full(5, MAX_EVENTS)
        while (high - low > 1).any():
            middle = np.maximum((low + high) // 2, 0)
            reaches = pdtr(middle[:, None], means).mean(axis=1) >= BAND_PROBABILITIES - 1e-9
            low, high = np.where(reaches, low, middle), np.where(reaches, middle, high)
        return tuple(high.tolist()) if high[-1] < MAX_EVENTS else None

    def compatibility(self, observed: int) -> Compatibility:
        """Half of the points are drawn around the z that best explains the count."""
        (centre,) = peaks(self._yields, np.array([float(observed)]), np.zeros(1)).z
        z = np.concatenate([self._draws, centre + self._draws])
        weights = -np.logaddexp(0, z @ centre - centre @ centre / 2)
        weights -= log_total(weights)
        means = self._yields.backgrounds(z)[:, 0]
        log_p = min(float(log_total(weights + _log_at_least(observed, means))), 0.0)
        at_most = float(np.exp(weights) @ pdtr(observed, means))
        return Compatibility(math.exp(log_p), max(0.0, -float(ndtri_exp(log_p))), min(at_most, 1.0))


def _log_at_least(count: int, means: Floats) -> Floats:
    """Where the tail underflows, its terms fall nearly geometrically."""
    tail = gammainc(count, means) if count else np.ones(len(means))
    far = log_poisson(count, means) - np.log1p(-np.minimum(means / (count + 1), 0.999))
    return np.where(tail > 1e-300, np.log(np.maximum(tail, 1e-300)), far)
