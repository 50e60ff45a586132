"""What the kinds that extrapolate from control regions in data have in common."""

import abc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.geometry import Axis, Regions, Window
from hepulim._base.profiles import Profile, Slicing
from hepulim._stats.backgrounds.base import Part, Treatment

SLICES = 32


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
    shape: str = "linear"
    parameter: float | None = None
    """Of the shape, such as an end point."""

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
        given = {"alpha": self.alphas, "beta": self.beta, "sideband_weights": self.weighting}
        for key in (key for key, value in given.items() if value):
            yield Lack(key, f"the shape {self.shape} sets the scale itself. Remove {key}.")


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

    @abc.abstractmethod
    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        """How far so many more events in each control region would move the estimate."""

    @property
    def fewest_events(self) -> float:
        return min((sum(self.counts), *[self.corner] * self.design.has_corners))

    def omitted(self, treatment: Treatment) -> list[str]:
        is_lost = treatment != "complete" and self.design.uncertainty
        return ["extrapolation_uncertainty"] if is_lost else []
