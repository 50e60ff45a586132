"""λ of Gan, Lee and Kass (their Eqs. 3 to 5). It is -ln(1 - cl) at zero observed."""

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.model import Interval
from hepulim._stats.prediction import prediction_of


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    return prediction_of(background).limit(observed, cl)
