"""Asymptotic CLs with the statistic q̃, from pyhf. With no events at all it is Φ⁻¹((1+cl)/2)²/2."""

from collections.abc import Callable

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.fitting.asymptotics import asymptotic_limit
from hepulim._stats.fitting.network import Network
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.model import Interval


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    from hepulim._stats.fitting.pyhf_limits import calculator  # late, as it imports pyhf

    return Interval(calculator(background.profile(observed)).limit(cl))


def fast_interval(observed: int, background: Background, cl: float) -> Interval:
    """The value to which pyhf's is always held."""
    return Interval(asymptotic_limit(background.profile(observed), cl))


def expected_band(observed: int | None, background: Background, cl: float) -> list[float]:
    """pyhf's five expected limits."""
    from hepulim._stats.fitting.pyhf_limits import calculator

    own = calculator(background.profile(observed))
    return [own.limit(cl, sigmas) for sigmas in range(-2, 3)]


def fitter(network: Network) -> Callable[[float, int | None], float]:
    from hepulim._stats.fitting.pyhf_limits import calculator

    return calculator(NumericalProfile(network)).limit
