"""λ₀ (the paper's Eq. 1): λ with the estimate taken as exact, and as zero where negative."""

from hepulim._base.progress import Progress
from hepulim._stats.methods import gan_lee_kass
from hepulim._stats.model import Background, Interval, Quoted


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    exact = Background(others=(Quoted(background.physical_estimate),))
    return gan_lee_kass.interval(observed, exact, cl, progress)
