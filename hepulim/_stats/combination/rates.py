"""One limit on a rate common to several channels.

The work is done in the total signal T = rate × Σ sensitivities, on a grid uniform in √T, in
which Poisson likelihoods have about the same width everywhere.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import chdtrc

from hepulim._base.errors import HepulimError
from hepulim._stats.grid_posterior import GridPosterior
from hepulim._stats.model import Sensitivity
from hepulim._stats.numerics.series import Floats, Ints, log_sums
from hepulim._stats.posterior import quantile
from hepulim._stats.prediction import Prediction

_STEP, _SEARCH_STEP = 0.02, 0.4
_MAX_ROOT = 1e4


@dataclass(frozen=True)
class Mode:
    """One channel of a combination."""

    prediction: Prediction
    sensitivity: Sensitivity

    def log_likelihood(self, observed: int, signal: Floats) -> Floats:
        """log Σ w_k Pois(N - k; signal), averaged over the channel's own factors."""
        exact = functools.partial(self.prediction.log_likelihood, observed)
        width = self.sensitivity.own_width
        if not width:
            return exact(signal)
        largest = max(observed, float(signal[-1]))
        lowest = min(-20.0, math.log(signal[signal > 0].min(initial=1)) - 12 * width - 5)
        knots = _knots(lowest, largest + 12 * math.sqrt(largest) + 50)
        spline = make_interp_spline(knots, exact(np.exp(knots)), k=5)
        # Channels that disagree pull their factors far beyond the usual few standard deviations.
        down = 8 + math.log1p(signal[-1] * width**2) / width
        up = 8 + min(width * observed, (knots[-1] - lowest) / width)
        step = 0.6 / math.sqrt(1 + width**2 * min(largest, 4 * observed + 30) + width * down)

        def term(log_signal: Floats, node: Ints) -> Floats:
            z = node * step - down
            logs: Floats = spline(np.clip(log_signal + width * z, lowest, knots[-1])) - z**2 / 2
            return logs

        log_signal = np.log(np.maximum(signal, math.exp(lowest)))
        sums = log_sums(term, log_signal, math.ceil((down + up) / step))
        return sums + math.log(step / math.sqrt(2 * math.pi))


def _knots(lowest: float, top: float) -> Floats:
    """Logarithms of signals: evenly spaced below one event, and even in the root above it."""
    roots = np.arange(1, math.sqrt(top) + 0.2, 0.1)
    return np.concatenate([np.arange(lowest, -0.1, 0.2), 2 * np.log(roots)])


def combined_rates(
    modes: Sequence[Mode], observed: Sequence[int], levels: Sequence[float]
) -> list[float]:
    """The quantiles of Π L(rate). With no events, -ln(1 - cl) over the summed sensitivity."""
    roots = np.arange(0, reach(modes, observed, 1e-7 * (1 - max(levels))), _STEP)
    posterior = GridPosterior(roots, _log_likelihoods(modes, observed, roots).sum(axis=0))
    total = sum(mode.sensitivity.value for mode in modes)
    return [quantile(posterior, cl, modes[0].sensitivity.shared_width) / total for cl in levels]


def p_values(modes: Sequence[Mode], observed: Sequence[int]) -> tuple[float, float]:
    """Asymptotic, of no signal against a common rate, and of that against one rate per channel."""
    if len(modes) < 2:
        return 1.0, 1.0
    roots = np.arange(0, reach(modes, observed, 0.01), _SEARCH_STEP / 4)
    together = _log_likelihoods(modes, observed, roots).sum(axis=0)
    apart = sum(
        mode.log_likelihood(count, np.arange(0, math.sqrt(count) + 1, _SEARCH_STEP / 4) ** 2).max()
        for mode, count in zip(modes, observed, strict=True)
    )
    best = together.max()
    no_signal = float(chdtrc(1, 2 * (best - together[0]))) / 2
    return no_signal, float(chdtrc(len(modes) - 1, 2 * max(apart - best, 0.0)))


def signals_at(modes: Sequence[Mode], roots: Floats) -> list[Floats]:
    """Each channel's part of the total signal."""
    total = sum(mode.sensitivity.value for mode in modes)
    return [roots**2 * (mode.sensitivity.value / total) for mode in modes]


def _log_likelihoods(modes: Sequence[Mode], observed: Sequence[int], roots: Floats) -> Floats:
    each = zip(modes, observed, signals_at(modes, roots), strict=True)
    return np.array([mode.log_likelihood(count, signal) for mode, count, signal in each])


def reach(modes: Sequence[Mode], observed: Sequence[int], neglected: float) -> float:
    """A √T beyond which the posterior has less than this probability.

    Channels that disagree give it several peaks, so a low point proves nothing. The search ends
    where nothing further out can matter, even if every channel that may still rise peaked there.
    """
    pairs = list(zip(modes, observed, strict=True))
    ceilings = [mode.prediction.log_ceiling(count) for mode, count in pairs]
    end = 10.0
    while end <= _MAX_ROOT:
        roots = np.arange(0, end, _SEARCH_STEP)
        each = _log_likelihoods(modes, observed, roots)
        floor = each.sum(axis=0).max() + math.log(neglected)
        is_falling = np.array([signal[-1] for signal in signals_at(modes, roots)]) >= observed
        if np.where(is_falling, each[:, -1], ceilings).sum() + 2 * math.log(end) < floor:
            matters = each.sum(axis=0) + 2 * np.log1p(roots) > floor
            return float(roots[matters][-1]) + 2 * _SEARCH_STEP
        end *= 2
    raise HepulimError(
        f"the combination would reach beyond its limit of {_MAX_ROOT**2:g} signal events, as when "
        "channels contradict each other. Check that their factors are in the same units."
    )
