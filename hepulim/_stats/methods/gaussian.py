"""λ_G (the paper's Eq. 10 and the text after it). It is 0 where every count is 0."""

import math

from scipy.special import ndtri

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.model import Interval


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    sigma = math.sqrt(observed + background.error**2)
    excess = max(observed - background.estimate, 0.0) - sigma * float(ndtri((1 - cl) / 2))
    return Interval(excess).over(background.net_signal)
