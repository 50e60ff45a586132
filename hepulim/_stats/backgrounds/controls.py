"""What the kinds that extrapolate from control regions in data have in common."""

import abc
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from hepulim._base.cautions import Caution
from hepulim._base.geometry import Regions
from hepulim._stats.backgrounds.base import Part, Treatment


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

    @classmethod
    @abc.abstractmethod
    def is_meant(cls, design: Design) -> bool:
        """Whether the channel asks for this kind."""

    @classmethod
    @abc.abstractmethod
    def lacks(cls, design: Design) -> Iterator[Lack]: ...

    @classmethod
    @abc.abstractmethod
    def completed(cls, design: Design) -> Design:
        """With the scales that follow from the geometry."""

    @classmethod
    def design_cautions(cls, design: Design) -> list[Caution]:
        """The checks of its assumptions that need no events."""
        return []

    @classmethod
    def measured(cls, design: Design, counts: tuple[int, ...], corner: int) -> Self:
        return cls(design, counts, corner)

    @abc.abstractmethod
    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        """How far so many more events in each control region would move the estimate."""

    @property
    def fewest_events(self) -> float:
        return min((sum(self.counts), *[self.corner] * self.design.has_corners))

    def omitted(self, treatment: Treatment) -> list[str]:
        is_lost = treatment != "complete" and self.design.uncertainty
        return ["extrapolation_uncertainty"] if is_lost else []
