"""The profile-likelihood interval of Rolke, López and Conrad, as TRolke's bounded method.

At zero observed the upper end is extrapolated linearly from one and two events, as in TRolke.
"""

from scipy.special import chdtri

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.fitting.profile import Profile
from hepulim._stats.fitting.roots import falling_root, root_above
from hepulim._stats.model import Interval


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    if observed:
        return _profile_interval(background.profile(observed), cl)
    one, two = (_profile_interval(background.profile(count), cl).upper for count in (1, 2))
    return Interval(max(2 * one - two, 0.0))


def _profile_interval(profile: Profile, cl: float) -> Interval:
    best = profile.best_signal
    threshold = profile.deviance(best) + chdtri(1, 1 - cl)

    def room(signal: float) -> float:
        return float(threshold - profile.deviance(signal))

    upper = root_above(room, best, 2 * profile.spread)
    return Interval(upper, float(falling_root(lambda signal: -room(signal), 0.0, best)))
