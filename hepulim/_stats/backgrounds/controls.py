"""What the kinds that extrapolate from control regions in data have in common."""

import abc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.geometry import Axis, Regions, Window
from hepulim._base.profiles import Profile, Slicing
from hepulim._stats.backgrounds.base import Part, Treatment
from hepulim._stats.backgrounds.simulated import Simulated
from hepulim._stats.model import Shift
from hepulim._stats.numerics.series import Floats, Ints

SLICES = 32
STRETCH = "extrapolation_uncertainty"


class Leakage(NamedTuple):
    """Signal events in the control regions, for each one in the signal region."""

    sidebands: tuple[float, ...]
    """For all, or one per axis."""
    corner: float = 0.0


@dataclass(frozen=True)
class Design:
    """What a channel says of its control regions, before any event is counted."""

    alphas: tuple[float, ...] = ()
    beta: float | None = None
    has_corners: bool = False
    is_split: bool = False
    """Whether each of two axes has its own sideband count."""
    regions: Regions | None = None
    """None where the events were counted elsewhere."""
    weighting: str | None = None
    uncertainty: float = 0.0
    """Relative, on the extrapolation."""
    shifts: tuple[Shift, ...] = ()
    """Named sources on the extrapolation."""
    shape: str = "linear"
    parameter: float | None = None
    """Of the shape, such as an end point."""
    simulation: tuple[Simulated, Simulated] | Literal["counted"] | None = None
    """A simulated background in the signal region and in the sidebands, which give alpha."""
    leakage: Leakage | Literal["counted"] | None = None
    is_geometric: bool = False
    """Whether the scales are those of the windows' sizes."""

    @property
    def axes(self) -> list[Axis]:
        """Those with sidebands."""
        return [self.regions.axes[i] for i in self.regions.banded] if self.regions else []

    def equal_slices(self, statistic: Callable[[Any], Any]) -> tuple[Slicing, ...]:
        return tuple(
            Slicing(index, tuple(equal_edges(each) for each in sorted(axis.sidebands)), statistic)
            for index, axis in zip(
                self.regions.banded if self.regions else (), self.axes, strict=True
            )
        )

    def idle_scales(self) -> Iterator["Lack"]:
        """For the kinds that find their own scale."""
        given = {
            "alpha": self.alphas or self.simulation,
            "beta": self.beta,
            "sideband_weights": self.weighting,
        }
        for key in (key for key, value in given.items() if value):
            yield Lack(key, f"the shape {self.shape} sets the scale itself. Remove {key}.")


def split_leakage_problem(leakage: Leakage | None) -> str | None:
    """For the kinds that keep the axes' sidebands apart."""
    is_pooled = leakage and any(leakage.sidebands) and len(leakage.sidebands) < 2
    return "give the share in each axis's sidebands, as sideband: [x, y]" if is_pooled else None


def equal_edges(window: Window) -> tuple[float, ...]:
    return tuple(np.linspace(*window, SLICES + 1).tolist())


class Lack(NamedTuple):
    """Something that a kind needs and a channel does not give."""

    key: str | None
    """The config key at fault; None for one that is missing."""
    message: str


@dataclass(frozen=True)
class Extrapolation(Part):
    """A design, with the counts in its control regions."""

    design: Design
    counts: tuple[int, ...]
    """Of the sidebands: one for all, or one per axis."""
    corner: int = 0
    profiles: tuple[Profile, ...] = ()
    """One for each of `slicings`, where the events were counted here."""

    shape: ClassVar[str] = "linear"
    """The value of background_shape that it belongs to."""
    parameter: ClassVar[str | None] = None
    """The name of the number that the shape takes, if any."""
    rests_on_geometry: ClassVar[bool] = True
    """Whether the windows' sizes matter, so that they must be finite and whole."""

    @classmethod
    def is_meant(cls, design: Design) -> bool:
        """Whether the channel asks for this kind."""
        return design.shape == cls.shape

    @classmethod
    @abc.abstractmethod
    def lacks(cls, design: Design) -> Iterator[Lack]: ...

    @classmethod
    def completed(cls, design: Design) -> Design:
        """With the scales that follow from the geometry."""
        return design

    @classmethod
    def slicings(cls, design: Design) -> tuple[Slicing, ...]:
        """What it needs to know of the control regions, beyond their counts."""
        return ()

    @classmethod
    def design_cautions(cls, design: Design) -> list[Caution]:
        """The checks of its assumptions that need no events."""
        return []

    @classmethod
    def measured(
        cls, design: Design, counts: tuple[int, ...], corner: int, profiles: tuple[Profile, ...]
    ) -> Self:
        return cls(design, counts, corner, profiles)

    @classmethod
    def description(cls, design: Design) -> str:
        """For captions, after "The background"; empty for the paper's own model."""
        return ""

    @property
    def alphas(self) -> tuple[float, ...]:
        """The scales of the sidebands, as the outputs give them."""
        return self.design.alphas

    @classmethod
    def leakage_problem(cls, design: Design, leakage: Leakage | None) -> str | None:
        """Why it cannot take this leakage; None stands for one that is still to be counted."""
        return (
            f"this does not work with the shape {cls.shape}, since leaking signal would also pull "
            "the slope. Move the sidebands clear of the signal."
        )

    @property
    def leakage(self) -> Leakage | None:
        """With one share for each sideband count."""
        given = self.design.leakage
        if not isinstance(given, Leakage) or not (any(given.sidebands) or given.corner):
            return None
        if len(given.sidebands) == len(self.counts):
            return given
        return Leakage((sum(given.sidebands) / len(self.counts),) * len(self.counts), given.corner)

    @property
    def leaks(self) -> tuple[tuple[float, float], ...]:
        if not (own := self.leakage):
            return ()
        return tuple(zip((*self.counts, self.corner), (*own.sidebands, own.corner), strict=True))

    @property
    def signal_echo(self) -> float:
        return self.echo(*self.leakage) if self.leakage else 0.0

    def density(self, x: Floats) -> Floats | None:
        """In 1D, the events per unit of x at -1σ, the centre and +1σ, where it models them."""
        return None

    def expected_beside(self, axis: int, starts: Ints) -> tuple[Floats, Floats] | None:
        """The events and their errors in groups of slices of this axis's sidebands."""
        return None

    def rival(self) -> "Extrapolation | None":
        """Another model, which the control regions prefer by enough to matter."""
        return None

    @abc.abstractmethod
    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        """How far so many more events in each control region would move the estimate."""

    @property
    def stretch(self) -> float:
        return self.design.uncertainty

    @property
    def fewest_events(self) -> float:
        return min((sum(self.counts), *[self.corner] * self.design.has_corners))

    def omitted(self, treatment: Treatment) -> list[str]:
        is_lost = treatment != "complete" and self.design.uncertainty
        return [STRETCH] if is_lost else []
