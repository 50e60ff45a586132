"""The table of ways to extrapolate from control regions. A new one is a file, and a line here."""

from collections.abc import Callable

from hepulim._stats.backgrounds.abcd import Abcd
from hepulim._stats.backgrounds.argus import Argus
from hepulim._stats.backgrounds.base import Part
from hepulim._stats.backgrounds.controls import Design, Extrapolation
from hepulim._stats.backgrounds.exponential import Exponential
from hepulim._stats.backgrounds.gaussian import Gaussian
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.backgrounds.lognormal import LogNormal
from hepulim._stats.backgrounds.per_axis import PerAxis
from hepulim._stats.backgrounds.power import Power
from hepulim._stats.backgrounds.quoted import Quoted
from hepulim._stats.backgrounds.simulated_alpha import SimulatedAlpha

_KINDS: tuple[type[Extrapolation], ...] = (
    SimulatedAlpha,
    PerAxis,
    Linear,
    Exponential,
    Power,
    Argus,
    Abcd,
)

SHAPES = {kind.shape: kind.parameter for kind in _KINDS}
"""The values of background_shape, each with the name of the number that it takes, if any."""


DISTRIBUTIONS: dict[str, Callable[[float, float, float | None], Part]] = {
    "gamma": lambda value, up, _: Quoted(value, up),
    "gaussian": Gaussian,
    "lognormal": LogNormal,
}
"""Of a background that is given as a value, with its shifts up and, if that differs, down."""


def kind_of(design: Design) -> type[Extrapolation]:
    """The first that the channel asks for."""
    return next(kind for kind in _KINDS if kind.is_meant(design))
