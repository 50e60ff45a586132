"""w_k, the probability that the signal region holds k background events.

Every background is a mixture of gamma distributions, so w is a sum of positive terms; the
derivation is in docs/method.md. The paper's closed forms alternate in sign and fail in doubles.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from hepulim._stats.model import lognormal_width
from hepulim._stats.numerics.series import Floats, Ints, log_sums, tabulate

MAX_EVENTS = 3 * 10**7
"""The longest table of weights; it bounds memory."""
_TABLE_BITS = 19


def log_poisson(k: Any, mean: Any) -> Floats:
    """k log(mean) - mean - log k!. A mean of 0 gives 0 at k = 0, and else -inf."""
    logs: Floats = scipy.special.xlogy(k, mean) - mean - scipy.special.gammaln(k + 1)
    return logs


def _gammaln(x: Any) -> Any:
    """Looking whole numbers up is many times faster, and gives the same bits."""
    is_many = isinstance(x, np.ndarray) and x.dtype == np.int64 and x.size > 500
    if is_many and x.min() >= 0 and (bits := int(x.max()).bit_length()) <= _TABLE_BITS:
        return _gammaln_table(bits).take(x)
    return scipy.special.gammaln(x)


@functools.cache
def _gammaln_table(bits: int) -> Floats:
    table: Floats = scipy.special.gammaln(np.arange(2**bits))
    return table


def log_negative_binomial(k: Any, shape: Any, scale: Any) -> Floats:
    """NB(k; shape, scale): k events from a gamma distributed mean. The scale must exceed 0."""
    ways = _gammaln(k + shape) - _gammaln(shape) - _gammaln(k + 1)
    logs: Floats = ways - k * np.log1p(1 / scale) - shape * np.log1p(scale)
    return logs


def gamma_weights(shape: float, scale: float, top: int) -> Floats:
    """log NB(k; shape, scale) for k = 0..top."""

    def sharp(k: Ints) -> Floats:
        # Stirling's series for Γ(shape + k) / Γ(shape): the two logarithms would cancel.
        excess = (shape + k - 0.5) * np.log1p(k / shape) - k - k / (12 * shape * (shape + k))
        powers = k * math.log(shape * scale) - (shape + k) * math.log1p(scale)
        logs: Floats = excess + powers - scipy.special.gammaln(k + 1)
        return logs

    broad = functools.partial(log_negative_binomial, shape=shape, scale=scale)
    return tabulate(sharp if shape > 1e4 else broad, top, top)


def convolve(first: Floats, second: Floats) -> Floats:
    """The weights of a sum of two independent counts."""

    def weights(k: Ints) -> Floats:
        return log_sums(lambda total, part: first[part] + second[total - part], k, k)

    return tabulate(weights, len(first) - 1, 10 * len(first))


@dataclass(frozen=True)
class GammaMixture:
    """Gamma distributions of one scale with `fewest`..`most` stages."""

    scale: float
    fewest: int
    most: int
    log_share: Callable[[Ints], Floats]
    """Of each number of stages, up to a constant."""

    @functools.cached_property
    def log_norm(self) -> float:
        span = self.most - self.fewest
        return float(log_sums(lambda _, i: self.log_share(self.fewest + i), np.zeros(1), span)[0])

    def log_weights(self, k: Ints, stretch: Floats | None = None) -> Floats:
        """At each k, with the scale multiplied by the matching `stretch`."""

        def term(row: Ints, index: Ints) -> Floats:
            stages = self.fewest + index
            scale = self.scale if stretch is None else self.scale * stretch[row]
            return self.log_share(stages) + log_negative_binomial(k[row], stages, scale)

        return log_sums(term, np.arange(len(k)), self.most - self.fewest) - self.log_norm

    def log_density(self, logs: Floats) -> Floats:
        """Of the logarithm of the mean."""

        def term(log_mean: Floats, index: Ints) -> Floats:
            stages = self.fewest + index
            return self.log_share(stages) + _log_gamma(log_mean - math.log(self.scale), stages)

        return log_sums(term, logs, self.most - self.fewest)


@dataclass(frozen=True, eq=False)
class ScaleMixture:
    """Gamma distributions with `most` stages, and scales on a fine, smooth grid."""

    most: int
    log_scales: Floats
    log_shares: Floats
    """Normalised."""

    @property
    def scale(self) -> float:
        return float(self.quantiles([0.5])[0])

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        """Of the scale."""
        logs = weighted_quantiles(self.log_scales, np.exp(self.log_shares), probabilities)
        return np.exp(logs)

    def log_weights(self, k: Ints, stretch: Floats | None = None) -> Floats:
        """At each k, with every scale multiplied by the matching `stretch`."""

        def term(row: Ints, index: Ints) -> Floats:
            scale = self.log_scales[index] + (0.0 if stretch is None else np.log(stretch[row]))
            logs: Floats = k[row] * scale - (k[row] + self.most) * np.logaddexp(0, scale)
            return logs + self.log_shares[index]

        gammaln = scipy.special.gammaln
        ways: Floats = gammaln(k + self.most) - gammaln(self.most) - gammaln(k + 1)
        return ways + log_sums(term, np.arange(len(k)), len(self.log_scales) - 1)

    def log_density(self, logs: Floats) -> Floats:
        """Of the logarithm of the mean."""

        def term(log_mean: Floats, index: Ints) -> Floats:
            return self.log_shares[index] + _log_gamma(log_mean - self.log_scales[index], self.most)

        return log_sums(term, logs, len(self.log_scales) - 1)


def _log_gamma(logs: Floats, shape: Any) -> Floats:
    """The density of the logarithm of a gamma distributed number."""
    density: Floats = shape * logs - np.exp(np.minimum(logs, 300)) - scipy.special.gammaln(shape)
    return density


def weighted_quantiles(values: Floats, shares: Floats, probabilities: Sequence[float]) -> Floats:
    order = values.argsort(kind="stable")
    below = (shares[order].cumsum() - shares[order] / 2) / shares.sum()
    found: Floats = np.interp(probabilities, below, values[order])
    return found


def far_tail(shape: float, scale: float) -> int:
    """A count that a negative binomial all but never exceeds."""
    return math.ceil(shape * scale + 12 * math.sqrt(shape * scale * (1 + scale)) + 50 * (1 + scale))


def mixture_weights(
    mixture: GammaMixture | ScaleMixture,
    uncertainty: float,
    top: int,
    size: int,
    floor: float = -np.inf,
) -> Floats:
    """log w_0..log w_top, with this relative uncertainty on the scale and counts up to `size`."""
    weights = (
        _smeared(mixture, lognormal_width(uncertainty), top) if uncertainty else mixture.log_weights
    )
    return tabulate(weights, top, top + mixture.most + size, floor)


def _smeared(
    mixture: GammaMixture | ScaleMixture, width: float, top: int
) -> Callable[[Ints], Floats]:
    """The mixture's weights averaged over a log-normal scale, by the trapezoidal rule."""
    step = 0.6 / math.sqrt(1 + width**2 * (min(top, mixture.most) + 2))
    # A deficit or an excess pulls the scale far beyond the usual few standard deviations.
    down = 9 + math.log1p(mixture.scale * mixture.most * width**2) / width
    up = 9 + min(width * top, math.log1p(top / mixture.scale) / width)

    def term(k: Ints, node: Ints) -> Floats:
        k, z = np.broadcast_arrays(k, node * step - down)
        logs = mixture.log_weights(k.ravel(), np.exp(width * z.ravel())).reshape(k.shape)
        weighted: Floats = logs - z**2 / 2 + math.log(step / math.sqrt(2 * math.pi))
        return weighted

    return lambda k: log_sums(term, k, math.ceil((down + up) / step))
