"""Asymptotic CLs with the statistic q̃ (Cowan, Cranmer, Gross and Vitells), from our own fits.

These values tell pyhf where to start, check where it ends, and stand in for it in coverage sums.
"""

import math
from collections.abc import Callable

from scipy.special import log_ndtr

from hepulim._stats.fitting.profile import Profile
from hepulim._stats.fitting.roots import root_above


def q_tilde(profile: Profile, signal: float) -> float:
    """-2 log of the likelihood ratio to the best signal ≥ 0; 0 where that is the larger."""
    best = profile.best_signal
    return max(profile.deviance(signal) - profile.deviance(best), 0.0) if best < signal else 0.0


def log_cls(statistic: float, separation: float) -> float:
    """From pyhf's standardised statistic and √q̃ on the Asimov data; safe in deep deficits."""
    return float(log_ndtr(-statistic - separation) - log_ndtr(-statistic))


def log_cls_of(q: float, q_asimov: float, sigmas: int | None) -> float:
    """Observed, or expected at so many standard deviations. CLs is 1 without any separation."""
    if not q_asimov:
        return 0.0
    separation = math.sqrt(q_asimov)
    if sigmas is not None:
        return log_cls(-sigmas, separation)
    statistic = math.sqrt(q) - separation if q <= q_asimov else (q - q_asimov) / 2 / separation
    return log_cls(statistic, separation)


def log_cls_curve(profile: Profile, sigmas: int | None = None) -> Callable[[float], float]:
    """log CLs against the signal."""
    asimov = profile.asimov()

    def curve(signal: float) -> float:
        q = q_tilde(profile, signal) if sigmas is None else 0.0
        return log_cls_of(q, q_tilde(asimov, signal), sigmas)

    return curve


def asymptotic_limit(profile: Profile, cl: float, sigmas: int | None = None) -> float:
    """The signal at which CLs = 1 - cl. With no events at all, q̃ = 2s."""
    curve, target = log_cls_curve(profile, sigmas), math.log1p(-cl)
    return root_above(lambda signal: curve(signal) - target, 0.0, profile.spread)
