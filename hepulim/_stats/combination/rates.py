"""One limit on a rate common to several channels.

The work is done in the total signal T = rate × Σ sensitivities, on a grid uniform in √T, in
which Poisson likelihoods have about the same width everywhere.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from hepulim._base.errors import HepulimError
from hepulim._stats.combination.own_factors import averaged_log_likelihoods
from hepulim._stats.grid_posterior import GridPosterior
from hepulim._stats.model import Sensitivity
from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.posterior import quantile
from hepulim._stats.prediction import Prediction

_STEP, _SEARCH_STEP = 0.02, 0.4
_MAX_ROOT = 1e4
_CLEAR_FALL = 1e-5
"""Of a log-likelihood in one step: far more than its rounding."""


@dataclass(frozen=True)
class Mode:
    """One channel of a combination."""

    prediction: Prediction
    sensitivity: Sensitivity

    def log_likelihood(self, observed: int, signal: Floats) -> Floats:
        """log Σ w_k Pois(N - k; signal) at rising signals, averaged over its own factors."""
        return self.log_likelihoods(np.array([observed]), signal).ravel()

    def log_likelihoods(self, counts: Ints, signals: Floats) -> Floats:
        """The same with a row for each count, at little more than the cost of one."""
        distinct, rows = np.unique(counts, return_inverse=True)
        if width := self.sensitivity.own_width:
            return averaged_log_likelihoods(self.prediction, width, distinct, signals)[rows]
        return self.prediction.log_likelihoods(distinct, signals)[rows]


def combined_rates(
    modes: Sequence[Mode], observed: Sequence[int], levels: Sequence[float]
) -> list[float]:
    """The quantiles of Π L(rate). With no events, -ln(1 - cl) over the summed sensitivity."""
    (posterior,) = posteriors(modes, np.array([observed]), max(levels))
    return [rate_at(modes, posterior, cl) for cl in levels]


def posteriors(modes: Sequence[Mode], outcomes: Ints, cl: float) -> list[GridPosterior]:
    """Of the total signal, for each row of counts, and fit for levels up to this one."""
    ends = _reaches(modes, outcomes, 1e-7 * (1 - cl))
    roots = np.arange(0, ends.max(), _STEP)
    logs = sum(_log_likelihoods(modes, outcomes, roots), np.zeros(1))
    return [
        GridPosterior(roots[:size], own[:size])
        for own, size in zip(logs, roots.searchsorted(ends), strict=True)
    ]


def rate_at(modes: Sequence[Mode], posterior: GridPosterior, cl: float) -> float:
    total = sum(mode.sensitivity.value for mode in modes)
    return quantile(posterior, cl, modes[0].sensitivity.shared_width) / total


def p_values(modes: Sequence[Mode], observed: Sequence[int]) -> tuple[float, float]:
    """Asymptotic, of no signal against a common rate, and of that against one rate per channel."""
    if len(modes) < 2:
        return 1.0, 1.0
    roots = np.arange(0, reach(modes, observed, 0.01), _SEARCH_STEP / 4)
    (together,) = sum(_log_likelihoods(modes, np.array([observed]), roots), np.zeros(1))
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


def _log_likelihoods(modes: Sequence[Mode], outcomes: Ints, roots: Floats) -> Iterator[Floats]:
    """Of each channel in turn, with a row for each outcome."""
    for mode, counts, signals in zip(modes, outcomes.T, signals_at(modes, roots), strict=True):
        yield mode.log_likelihoods(counts, signals)


def reach(modes: Sequence[Mode], observed: Sequence[int], neglected: float) -> float:
    """A √T beyond which the posterior has less than this probability."""
    return float(_reaches(modes, np.array([observed]), neglected)[0])


def _reaches(modes: Sequence[Mode], outcomes: Ints, neglected: float) -> Floats:
    """The `reach` of each row of counts.

    Channels that disagree give it several peaks, so a low point proves nothing. The search ends
    where nothing further out can matter, even if every channel that may still rise peaked there.
    """
    pairs = list(zip(modes, outcomes.T.tolist(), strict=True))
    ceilings = np.array([[mode.prediction.log_ceiling(n) for n in own] for mode, own in pairs])
    has_one_peak = np.array([[mode.prediction.has_one_peak(n) for n in own] for mode, own in pairs])
    reaches, end, likely = np.zeros(len(outcomes)), 10.0, _likely_reach(modes, outcomes)
    while end < min(likely, _MAX_ROOT / 2):
        end *= 2
    while end <= _MAX_ROOT:
        roots, rows = np.arange(0, end, _SEARCH_STEP), np.flatnonzero(reaches == 0)
        each = np.array(list(_log_likelihoods(modes, outcomes[rows], roots)))
        is_falling = np.array(signals_at(modes, roots[-1:])) >= outcomes[rows].T
        is_falling |= has_one_peak[:, rows] & (each[..., -1] < each[..., -2] - _CLEAR_FALL)
        bounds = np.where(is_falling, each[..., -1], ceilings[:, rows]).sum(axis=0)
        for row, logs, bound in zip(rows, each.sum(axis=0), bounds, strict=True):
            floor = logs.max() + math.log(neglected)
            if bound + 2 * math.log(end) < floor:
                matters = logs + 2 * np.log1p(roots) > floor
                reaches[row] = roots[matters][-1] + 2 * _SEARCH_STEP
        if reaches.all():
            return reaches
        end *= 2
    raise HepulimError(
        f"the combination would reach beyond its limit of {_MAX_ROOT**2:g} signal events, as when "
        "channels contradict each other. Check that their factors are in the same units."
    )


def _likely_reach(modes: Sequence[Mode], outcomes: Ints) -> float:
    """Where Gaussian counts would end the search. It only saves the first rounds."""
    shares = np.concatenate(signals_at(modes, np.ones(1)))
    backgrounds = [mode.prediction.background for mode in modes]
    excess = outcomes - np.array([each.physical_estimate for each in backgrounds])
    weights = shares / (outcomes + 1 + np.array([each.error**2 for each in backgrounds]))
    precision = weights @ shares
    best = np.maximum((weights * excess).sum(axis=1) / precision, 0)
    return math.sqrt((best + 8 / np.sqrt(precision)).max())
