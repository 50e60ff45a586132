"""What every kind of background gives, and the sum of several."""

import abc
import functools
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._stats.fitting.network import Network
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.fitting.profile import ClosedProfile, Likelihood
from hepulim._stats.model import Shift
from hepulim._stats.numerics.mixtures import convolve, log_poisson
from hepulim._stats.numerics.series import Floats

ONE_SIGMA = (0.158655, 0.5, 0.841345)

Treatment = Literal["complete", "exact", "poisson"]
"""How a method takes a background: whole, as its estimate alone, or as Poisson terms in a fit."""


class Part(abc.ABC):
    """One independent background."""

    has_heavy_tail: ClassVar[bool] = False
    """Whether w may fall as slowly as a power of k, so that no sum reaches its end."""

    @property
    @abc.abstractmethod
    def estimate(self) -> float: ...

    @property
    @abc.abstractmethod
    def variance(self) -> float: ...

    @abc.abstractmethod
    def log_weights(self, top: int) -> Floats:
        """log w_k for k = 0..top, normalised over all k."""

    @abc.abstractmethod
    def mean_quantiles(self, z: Floats) -> Floats:
        """Of its mean at Φ(z), without the extrapolation's uncertainty."""

    def likelihood(self) -> Likelihood | None:
        """Its Poisson terms for the methods that fit, where their maximum has a closed form."""
        return None

    def network(self, suffix: str) -> Network:
        """Its Poisson terms in general, with this suffix on every name."""
        closed = self.likelihood()
        assert closed, "a kind gives its likelihood or its network"
        return closed.network(suffix)

    @property
    def leaks(self) -> tuple[tuple[float, float], ...]:
        """Where signal enters its control regions: each one's count and share of the signal."""
        return ()

    @property
    def signal_echo(self) -> float:
        """How far each signal event in the signal region moves the estimate."""
        return 0.0

    def bulk_log_weights(self, top: int, floor: float) -> Floats | None:
        """Quicker ones, which below their peak are right only above `floor`; or None."""
        return None

    def leaky_log_weights(self, top: int, signal: float) -> Floats:
        """log w_k, times the probability of the control counts at this signal."""
        return self.log_weights(top)

    @property
    def trusted_depth(self) -> float:
        """Weights are right down to exp(-this)."""
        return math.inf

    @property
    @abc.abstractmethod
    def fewest_events(self) -> float:
        """The smallest count behind it."""

    @property
    def stretch(self) -> float:
        """The relative uncertainty on its extrapolation."""
        return 0.0

    @property
    def is_exact(self) -> bool:
        return False

    def reach(self, share: float) -> float:
        """With a heavy tail, roughly the mean below which it has this share of its probability."""
        return 0.0

    def omitted(self, treatment: Treatment) -> list[str]:
        """What such a method leaves out of it, beyond the method's definition."""
        return []

    def is_at_boundary(self, room: float) -> bool:
        """Whether a fit may stop it at zero, where the observation leaves this much room for it."""
        return False

    def cautions(self) -> list[Caution]:
        """The checks of its own assumptions. They never see the signal region."""
        return []


@dataclass(frozen=True)
class Background:
    """Everything known about the background without looking at the signal region."""

    parts: tuple[Part, ...]
    shifts: tuple[tuple[Shift, ...], ...] = ()
    """The sources that scale each part, if any part has one."""

    @property
    def has_sources(self) -> bool:
        return any(self.shifts)

    @property
    def varied(self) -> list[tuple[Part, tuple[Shift, ...]]]:
        return list(zip(self.parts, self.shifts or [()] * len(self.parts), strict=True))

    @property
    def estimate(self) -> float:
        """Negative where the corners outweigh the rest."""
        return sum(part.estimate for part in self.parts)

    @property
    def physical_estimate(self) -> float:
        """The estimate with a negative part set to zero."""
        return sum(max(part.estimate, 0.0) for part in self.parts)

    @property
    def error(self) -> float:
        shifted = defaultdict[str, float](float)
        for part, shifts in self.varied:
            for shift in shifts:
                shifted[shift.name] += part.estimate * shift.size
        return math.sqrt(sum(p.variance for p in self.parts) + sum(x**2 for x in shifted.values()))

    @property
    def has_heavy_tail(self) -> bool:
        return any(part.has_heavy_tail for part in self.parts)

    def reach(self, share: float) -> int:
        """A count that probably has this share of the probability below it."""
        usual = self.physical_estimate + 6 * self.error
        top = math.ceil(max(usual, sum(part.reach(share) for part in self.parts)) + 20)
        return top + math.ceil(6 * math.sqrt(top))

    @property
    def net_signal(self) -> float:
        """The excess over the estimate that each signal event makes; 1 without leakage."""
        return 1 - sum(part.signal_echo for part in self.parts)

    def log_weights(self, top: int, signal: float | None = None) -> Floats:
        """The convolution of the parts' weights. Without any background, w_0 = 1."""
        tables = [
            part.log_weights(top) if signal is None else part.leaky_log_weights(top, signal)
            for part in self.parts
            if not part.is_exact
        ]
        exact = sum(part.estimate for part in self.parts if part.is_exact)
        if exact > 0 or not tables:
            tables.append(log_poisson(np.arange(top + 1), exact))
        return functools.reduce(convolve, tables)

    def likelihood(self) -> Likelihood | None:
        """None unless every part has a closed form."""
        each = [own for part in self.parts if (own := part.likelihood())]
        controls = tuple(control for own in each for control in own.controls)
        return (
            Likelihood(controls, sum(own.known for own in each))
            if len(each) == len(self.parts) and not self.has_sources
            else None
        )

    def network(self, stretched_in: str | None = None) -> Network:
        """The extrapolation's uncertainty enters only where a channel is named for it."""
        total = Network()
        for number, (part, shifts) in enumerate(self.varied, 1):
            if stretched_in is not None and part.stretch:
                shifts = (*shifts, Shift.of(f"extrapolation ({stretched_in})", part.stretch))
            total += part.network(f"_{number}").shifted(shifts)
        return total

    def profile(self, observed: int | None) -> ClosedProfile | NumericalProfile:
        """Blind, the estimate stands in for the count."""
        if closed := self.likelihood():
            return ClosedProfile(closed, closed.estimate if observed is None else observed)
        count = self.physical_estimate if observed is None else observed
        return NumericalProfile(self.network().observing(count))

    def omitted(self, treatment: Treatment) -> list[str]:
        return list(dict.fromkeys(what for part in self.parts for what in part.omitted(treatment)))
