"""The table of ways to extrapolate from control regions. A new one is a file, and a line here."""

from hepulim._stats.backgrounds.controls import Design, Extrapolation
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.backgrounds.per_axis import PerAxis

_KINDS: tuple[type[Extrapolation], ...] = (
    PerAxis,
    Linear,
)


def kind_of(design: Design) -> type[Extrapolation]:
    """The first that the channel asks for."""
    return next(kind for kind in _KINDS if kind.is_meant(design))
