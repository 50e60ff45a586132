"""Asymptotic CLs with the statistic q̃ (Cowan, Cranmer, Gross and Vitells), without a minimiser.

These values tell pyhf where to start, check where it ends, and stand in for it in coverage sums.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.fitting.roots import root_above


def q_tilde(likelihood: Likelihood, observed: Any, signal: float) -> Any:
    """-2 log of the likelihood ratio to the best signal ≥ 0; 0 where that is the larger."""
    best = likelihood.best_signal(observed)
    rise = likelihood.deviance(observed, signal) - likelihood.deviance(observed, best)
    return np.where(best < signal, np.maximum(rise, 0.0), 0.0)


def log_cls(statistic: float, separation: float) -> float:
    """From pyhf's standardised statistic and √q̃ on the Asimov data; safe in deep deficits."""
    return float(log_ndtr(-statistic - separation) - log_ndtr(-statistic))


def log_cls_curve(
    likelihood: Likelihood, observed: float, sigmas: int | None = None
) -> Callable[[float], float]:
    """log CLs against the signal: observed, or expected at so many standard deviations."""
    fitted = likelihood.backgrounds(observed, 0.0)
    controls = []
    for control, background in zip(likelihood.controls, fitted, strict=True):
        count, corner = control.expected(background)
        controls.append(Control(count, control.alpha, corner, control.beta))
    asimov = Likelihood(tuple(controls), likelihood.known)

    def curve(signal: float) -> float:
        q_asimov = float(q_tilde(asimov, asimov.estimate, signal))
        if not q_asimov:
            return 0.0
        separation = math.sqrt(q_asimov)
        if sigmas is not None:
            return log_cls(-sigmas, separation)
        q = float(q_tilde(likelihood, observed, signal))
        statistic = math.sqrt(q) - separation if q <= q_asimov else (q - q_asimov) / 2 / separation
        return log_cls(statistic, separation)

    return curve


def closed_form_limit(
    likelihood: Likelihood, observed: float, cl: float, sigmas: int | None = None
) -> float:
    """The signal at which CLs = 1 - cl. With no events at all, q̃ = 2s."""
    curve, target = log_cls_curve(likelihood, observed, sigmas), math.log1p(-cl)
    return root_above(lambda signal: curve(signal) - target, 0.0, likelihood.spread(observed))
