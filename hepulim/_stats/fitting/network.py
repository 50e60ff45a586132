"""Poisson counts whose means are sums of products of parameters: what a pyhf workspace holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

SIGNAL_REGION, SIGNAL = "signal_region", "signal"


@dataclass(frozen=True)
class Term:
    """The events that one process adds to one region."""

    region: str
    process: str
    size: float
    factors: tuple[str, ...] = ()
    """The free parameters, none negative, that multiply the size."""


@dataclass(frozen=True)
class Network:
    counts: Mapping[str, float] = field(default_factory=dict)
    """By region."""
    terms: tuple[Term, ...] = ()
    starts: Mapping[str, float] = field(default_factory=dict)
    """A typical, positive value of each free parameter but the signal."""

    def __add__(self, other: "Network") -> "Network":
        counts, starts = {**self.counts, **other.counts}, {**self.starts, **other.starts}
        return Network(counts, self.terms + other.terms, starts)

    def observing(self, observed: float) -> "Network":
        """With a signal region that holds this count, and the signal in events."""
        return (
            Network({SIGNAL_REGION: observed}, (Term(SIGNAL_REGION, SIGNAL, 1.0, (SIGNAL,)),))
            + self
        )

    def with_counts(self, counts: Mapping[str, float]) -> "Network":
        return replace(self, counts=counts)


def leaked(shares: Mapping[str, float]) -> tuple[Term, ...]:
    """The signal in control regions, from each one's share of it."""
    return tuple(Term(name, SIGNAL, share, (SIGNAL,)) for name, share in shares.items() if share)
