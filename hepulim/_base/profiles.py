"""How the events of the control regions lie along an axis: what a model asks for, and gets."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Slicing:
    axis: int
    edges: tuple[tuple[float, ...], ...]
    """Of the slices of each sideband, in ascending order."""
    statistic: Callable[[Any], Any] | None = None
    """A rising function of the variable, whose mean is wanted."""

    @functools.cached_property
    def slices(self) -> NDArray[np.float64]:
        """The low and the high edge of each."""
        return np.concatenate([np.transpose([own[:-1], own[1:]]) for own in self.edges])

    @property
    def ends(self) -> NDArray[np.float64]:
        """Of the statistic, across the sidebands."""
        assert self.statistic
        return np.asarray(self.statistic(np.array([self.edges[0][0], self.edges[-1][-1]])))

    def scaled(self, values: Any) -> Any:
        """The statistic, running from 0 to 1 across the sidebands."""
        assert self.statistic
        low, high = self.ends
        return (self.statistic(values) - low) / (high - low)


@dataclass(frozen=True, eq=False)
class Profile:
    slicing: Slicing
    counts: NDArray[np.int64]
    """For each slice: in the sidebands, and in the corner bands."""
    sums: tuple[float, float]
    """Of the statistic, in the same two."""

    @property
    def total(self) -> float:
        """The sum of the scaled statistic over the sidebands."""
        low, high = self.slicing.ends
        return float((self.sums[0] - self.counts[0].sum() * low) / (high - low))

    def with_corners(self) -> "Profile":
        """With the corner bands' events added to the sidebands'."""
        counts = np.array([self.counts.sum(axis=0), self.counts[1]])
        return replace(self, counts=counts, sums=(sum(self.sums), self.sums[1]))
