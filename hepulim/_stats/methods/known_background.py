"""λ₀ (the paper's Eq. 1): λ with the estimate taken as exact, and as zero where negative.

It is -ln(1 - cl) at zero observed.
"""

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.quoted import Quoted
from hepulim._stats.methods import gan_lee_kass
from hepulim._stats.model import Interval


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    exact = Background((Quoted(background.physical_estimate),))
    return gan_lee_kass.interval(observed, exact, cl, progress).over(background.net_signal)
