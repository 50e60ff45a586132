"""w_k, the probability that the signal region holds k background events.

Every background is a mixture of gamma distributions, so w is a sum of positive terms; the
derivation is in docs/method.md. The paper's closed forms alternate in sign and fail in doubles.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from hepulim._base.errors import HepulimError
from hepulim._stats.model import Background, Quoted, Sidebands, Simulated, lognormal_width
from hepulim._stats.series import Floats, Ints, log_sums, tabulate

MAX_EVENTS = 3 * 10**7
"""The longest table of weights; it bounds memory."""

MAX_SMEARED_2D_COUNT = 20_000
"""An uncertain extrapolation in 2D needs a sum within a sum, which gets slow."""


def log_weights(background: Background, top: int) -> Floats:
    """log w_k for k = 0..top, normalised over all k."""
    exact, tables = 0.0, []
    for part in background.parts:
        match part:
            case Sidebands():
                tables.append(_sideband_weights(part, top))
            case Simulated(count, alpha):
                tables.append(_gamma_weights(count + 1, alpha, top))
            case Quoted(mean, spread) if spread > 1e-12 * mean > 0:
                tables.append(_gamma_weights((mean / spread) ** 2, spread**2 / mean, top))
            case Quoted(mean):
                exact += mean
    if exact > 0 or not tables:
        tables.append(log_poisson(np.arange(top + 1), exact))
    return functools.reduce(_convolve, tables)


def log_poisson(k: Any, mean: Any) -> Floats:
    logs: Floats = xlogy(k, mean) - mean - gammaln(k + 1)
    return logs


def _log_negative_binomial(k: Any, shape: Any, scale: Any) -> Floats:
    """The probability of k events from a mean that is gamma distributed."""
    ways = gammaln(k + shape) - gammaln(shape) - gammaln(k + 1)
    logs: Floats = ways - k * np.log1p(1 / scale) - shape * np.log1p(scale)
    return logs


def _gamma_weights(shape: float, scale: float, top: int) -> Floats:
    def sharp(k: Ints) -> Floats:
        # Stirling's series for Γ(shape + k) / Γ(shape): the two logarithms would cancel.
        excess = (shape + k - 0.5) * np.log1p(k / shape) - k - k / (12 * shape * (shape + k))
        powers = k * math.log(shape * scale) - (shape + k) * math.log1p(scale)
        logs: Floats = excess + powers - gammaln(k + 1)
        return logs

    broad = functools.partial(_log_negative_binomial, shape=shape, scale=scale)
    return tabulate(sharp if shape > 1e4 else broad, top, top)


def _convolve(first: Floats, second: Floats) -> Floats:
    def weights(k: Ints) -> Floats:
        return log_sums(lambda total, part: first[part] + second[total - part], k, k)

    return tabulate(weights, len(first) - 1, 10 * len(first))


@dataclass(frozen=True)
class _GammaMixture:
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
            return self.log_share(stages) + _log_negative_binomial(k[row], stages, scale)

        return log_sums(term, np.arange(len(k)), self.most - self.fewest) - self.log_norm


def _sideband_weights(sidebands: Sidebands, top: int) -> Floats:
    stages, alpha = sum(sidebands.counts) + 1, min(sidebands.alphas)
    if alpha < max(sidebands.alphas):
        mixture = _per_axis_mixture(sidebands, top)
    elif sidebands.beta:
        shape, scale = sidebands.corner + 1, sidebands.beta / alpha
        mixture = _GammaMixture(
            alpha, 1, stages, lambda left: _log_negative_binomial(stages - left, shape, scale)
        )
    elif sidebands.uncertainty:
        mixture = _GammaMixture(alpha, stages, stages, lambda left: np.zeros(left.shape))
    else:
        return _gamma_weights(stages, alpha, top)
    size = top + mixture.most + sidebands.corner
    if sidebands.uncertainty:
        return tabulate(_smeared(mixture, sidebands, top), top, size)
    return tabulate(mixture.log_weights, top, size)


def _per_axis_mixture(sidebands: Sidebands, top: int) -> _GammaMixture:
    """The axis with the larger alpha adds stages to the other's; the corners take some away."""
    (alpha, _), (larger, count) = sorted(zip(sidebands.alphas, sidebands.counts, strict=True))
    base = sum(sidebands.counts) + 1
    added = (count + 0.5, larger / alpha - 1)
    taken = (sidebands.corner + 1, sidebands.beta / alpha)
    most = base + _far_tail(*added) + math.ceil((top + 12 * math.sqrt(top) + 50) / alpha)
    if most > MAX_EVENTS:
        raise HepulimError(
            f"per-axis weights would need {most:,} terms here, and the limit is {MAX_EVENTS:,}. "
            "Use axes with more similar alphas, or sideband_weights: pooled."
        )

    def shares(index: Ints) -> Floats:
        def term(change: Ints, i: Ints) -> Floats:
            gain, loss = np.maximum(change, 0) + i, np.maximum(-change, 0) + i
            return _log_negative_binomial(gain, *added) + _log_negative_binomial(loss, *taken)

        return log_sums(term, index + 1 - base, most + _far_tail(*taken))

    table = tabulate(shares, most - 1, 2 * most + _far_tail(*taken))
    return _GammaMixture(alpha, 1, most, lambda stages: table[stages - 1])


def _far_tail(shape: float, scale: float) -> int:
    """A count that a negative binomial all but never exceeds."""
    return math.ceil(shape * scale + 12 * math.sqrt(shape * scale * (1 + scale)) + 50 * (1 + scale))


def _smeared(mixture: _GammaMixture, sidebands: Sidebands, top: int) -> Callable[[Ints], Floats]:
    """The mixture's weights averaged over a log-normal scale, by the trapezoidal rule."""
    if sidebands.beta and max(*sidebands.counts, sidebands.corner) > MAX_SMEARED_2D_COUNT:
        raise HepulimError(
            f"extrapolation_uncertainty in two dimensions is limited to {MAX_SMEARED_2D_COUNT:,} "
            "events per control region. Give so large a background as {value, uncertainty}."
        )
    width = lognormal_width(sidebands.uncertainty)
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
