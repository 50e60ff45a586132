"""The sensitivity of a counting experiment, and what a method gives back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Shift(NamedTuple):
    """What a source of uncertainty does to a yield: it falls by exp(low), or rises by exp(high)."""

    name: str
    """One quantity, wherever it recurs."""
    low: float
    high: float
    is_named: bool = False
    """Whether the analyst named it."""

    @classmethod
    def of(
        cls, name: str, up: float, down: float | None = None, *, is_named: bool = False
    ) -> "Shift":
        """From the relative shifts at +1σ and at -1σ; without the second, a factor (1 + up)^z."""
        high = math.log1p(up)
        return cls(name, high if down is None else -math.log1p(down), high, is_named)

    @property
    def size(self) -> float:
        """Relative, with its sign."""
        return (
            math.copysign(math.expm1(abs(self.low + self.high) / 2), self.low + self.high)
            if self.low != self.high
            else math.expm1(self.high)
        )


def merged(shifts: Iterable[Shift]) -> tuple[Shift, ...]:
    """Each source once, and none without an effect."""
    total: dict[str, Shift] = {}
    for shift in shifts:
        _, low, high, _ = total.get(shift.name, Shift("", 0.0, 0.0))
        total[shift.name] = shift._replace(low=low + shift.low, high=high + shift.high)
    return tuple(shift for shift in total.values() if shift.low or shift.high)


class Process(NamedTuple):
    """A part of the signal."""

    name: str
    value: float
    """Events per unit rate."""
    shifts: tuple[Shift, ...] = ()


@dataclass(frozen=True)
class Sensitivity:
    """Signal events per unit rate, and the log-normal widths of its uncertainty."""

    value: float
    own_width: float = 0.0
    shared_width: float = 0.0
    """From the sources that are the same for all channels."""

    @property
    def width(self) -> float:
        return math.hypot(self.own_width, self.shared_width)


@dataclass(frozen=True)
class Interval:
    """One method's answer, in signal events."""

    upper: float
    lower: float = 0.0
    error: float | None = None
    """The statistical error of `upper`, where it comes from toys or a numerical integral."""

    def over(self, unit: float) -> "Interval":
        return Interval(self.upper / unit, self.lower / unit, self.error and self.error / unit)


def lognormal_width(*relative_uncertainties: float) -> float:
    """√Σ ln²(1 + u): the width of the logarithm of a product of factors; 0 for none."""
    return math.hypot(*map(math.log1p, relative_uncertainties))


@dataclass(frozen=True)
class ExpectedRates:
    bands: tuple[tuple[float, ...], ...]
    """Five rates for each confidence level."""
    method: Literal["enumerated", "grouped", "sampled"]
