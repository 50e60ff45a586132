"""A counting experiment, as every method takes it, and what a method gives back."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Sidebands:
    """Control regions in data: one pooled count and alpha, or one of each per axis."""

    counts: tuple[int, ...]
    alphas: tuple[float, ...]
    corner: int = 0
    beta: float = 0.0
    """0 in one dimension."""
    uncertainty: float = 0.0
    """Relative, on alpha and beta together."""

    @property
    def scaled(self) -> float:
        """The sidebands' contribution before the corners are subtracted."""
        return sum(alpha * count for alpha, count in zip(self.alphas, self.counts, strict=True))

    @property
    def estimate(self) -> float:
        return self.scaled - self.beta * self.corner

    @property
    def variance(self) -> float:
        sides = sum(alpha**2 * count for alpha, count in zip(self.alphas, self.counts, strict=True))
        return sides + self.beta**2 * self.corner + (self.uncertainty * self.estimate) ** 2


@dataclass(frozen=True)
class Simulated:
    """The signal region's count in a sample 1/alpha times the data; fractional if weighted."""

    count: float
    alpha: float

    @property
    def estimate(self) -> float:
        return self.alpha * self.count

    @property
    def variance(self) -> float:
        return self.alpha**2 * self.count


@dataclass(frozen=True)
class Quoted:
    """A background given as a value and its absolute uncertainty."""

    estimate: float
    uncertainty: float = 0.0

    @property
    def variance(self) -> float:
        return self.uncertainty**2

    @property
    def is_nearly_exact(self) -> bool:
        """Too precise to stand as a Poisson count in a fit."""
        return self.uncertainty <= 1e-3 * self.estimate


@dataclass(frozen=True)
class Background:
    """Everything known about the background without looking at the signal region."""

    sidebands: Sidebands | None = None
    others: tuple[Simulated | Quoted, ...] = ()

    @property
    def parts(self) -> tuple[Sidebands | Simulated | Quoted, ...]:
        return (self.sidebands, *self.others) if self.sidebands else self.others

    @property
    def estimate(self) -> float:
        """Negative where the corners outweigh the rest."""
        return sum(part.estimate for part in self.parts)

    @property
    def physical_estimate(self) -> float:
        """The estimate with a negative sideband estimate set to zero."""
        return sum(max(part.estimate, 0.0) for part in self.parts)

    @property
    def error(self) -> float:
        return math.sqrt(sum(part.variance for part in self.parts))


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


def lognormal_width(*relative_uncertainties: float) -> float:
    """The standard deviation of the logarithm of a product of factors with κ = 1 + u."""
    return math.hypot(*map(math.log1p, relative_uncertainties))
