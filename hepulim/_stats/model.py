"""The sensitivity of a counting experiment, and what a method gives back."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Sensitivity:
    """Signal events per unit rate, and the log-normal widths of its uncertainty."""

    value: float
    own_width: float = 0.0
    shared_width: float = 0.0
    """From the factors that are one quantity for all channels."""

    @property
    def width(self) -> float:
        return math.hypot(self.own_width, self.shared_width)


@dataclass(frozen=True)
class Interval:
    """One method's answer, in signal events."""

    upper: float
    lower: float = 0.0
    error: float | None = None
    """The statistical error of `upper`, where it comes from toys."""

    def over(self, unit: float) -> "Interval":
        return Interval(self.upper / unit, self.lower / unit, self.error and self.error / unit)


def lognormal_width(*relative_uncertainties: float) -> float:
    """√Σ ln²(1 + u): the width of the logarithm of a product of factors; 0 for none."""
    return math.hypot(*map(math.log1p, relative_uncertainties))
