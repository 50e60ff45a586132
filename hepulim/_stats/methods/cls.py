"""Asymptotic CLs with the statistic q̃, from pyhf. With no events at all it is Φ⁻¹((1+cl)/2)²/2."""

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.fitting.asymptotics import closed_form_limit
from hepulim._stats.model import Interval


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    from hepulim._stats.fitting.pyhf_limits import pyhf_limit  # late, as it imports pyhf

    return Interval(pyhf_limit(observed, background.likelihood(), cl))


def fast_interval(observed: int, background: Background, cl: float) -> Interval:
    """The value to which pyhf's is always held."""
    return Interval(closed_form_limit(background.likelihood(), observed, cl))


def expected_band(observed: int | None, background: Background, cl: float) -> list[float]:
    """pyhf's five expected limits."""
    from hepulim._stats.fitting.pyhf_limits import pyhf_limit

    return [pyhf_limit(observed, background.likelihood(), cl, n) for n in range(-2, 3)]
