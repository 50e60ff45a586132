"""How the events of the control regions lie along an axis: what a model asks for, and gets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

_RESOLUTION = 2**38
"""Sums are kept as integers, so that no digit depends on how the rows fall into chunks."""


@dataclass(frozen=True)
class Slicing:
    axis: int
    edges: tuple[tuple[float, ...], ...]
    """Of the slices of each sideband, in ascending order."""
    statistic: Callable[[Any], Any] | None = None
    """A rising function of the variable, whose mean is wanted."""

    @property
    def slices(self) -> NDArray[np.float64]:
        """The low and the high edge of each."""
        return np.concatenate([np.transpose([own[:-1], own[1:]]) for own in self.edges])

    def scaled(self, values: Any) -> Any:
        """The statistic, running from 0 to 1 across the sidebands."""
        assert self.statistic
        low, high = self.statistic(np.array([self.edges[0][0], self.edges[-1][-1]]))
        return (self.statistic(values) - low) / (high - low)

    def profile(self, beside: NDArray[np.float64], corners: NDArray[np.float64]) -> "Profile":
        """From the variable's values in this axis's sidebands, and in the corner bands."""
        lows, highs = self.slices.T
        counts, sums = [], []
        for values in (beside, corners):
            index = np.searchsorted(lows, values, "right") - 1
            inside = (index >= 0) & ((values < highs[index]) | np.isposinf(highs[index]))
            counts.append(np.bincount(index[inside], minlength=len(lows)))
            scaled = self.scaled(values[inside]) if self.statistic else np.zeros(0)
            sums.append(int(np.rint(scaled * _RESOLUTION).astype(np.int64).sum()))
        return Profile(self, np.array(counts), (sums[0], sums[1]))


@dataclass(frozen=True, eq=False)
class Profile:
    slicing: Slicing
    counts: NDArray[np.int64]
    """For each slice: in the sidebands, and in the corner bands."""
    sums: tuple[int, int]

    def __add__(self, other: "Profile") -> "Profile":
        sums = (self.sums[0] + other.sums[0], self.sums[1] + other.sums[1])
        return Profile(self.slicing, self.counts + other.counts, sums)

    @property
    def total(self) -> float:
        """The sum of the scaled statistic over the sidebands."""
        return self.sums[0] / _RESOLUTION

    def with_corners(self) -> "Profile":
        """With the corner bands' events added to the sidebands'."""
        counts = np.array([self.counts.sum(axis=0), self.counts[1]])
        return replace(self, counts=counts, sums=(sum(self.sums), self.sums[1]))
