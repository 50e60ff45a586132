"""Poisson counts whose means are sums of products of parameters: what a pyhf workspace holds."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hepulim._stats.model import Process, Shift

SIGNAL_REGION, SIGNAL = "signal_region", "signal"


class Offset(NamedTuple):
    """A source that adds events: so many fewer at -1σ, and more at +1σ."""

    name: str
    down: float
    up: float


@dataclass(frozen=True)
class Term:
    """The events that one process adds to one region."""

    region: str
    process: str
    size: float
    factors: tuple[str, ...] = ()
    """The free parameters, none negative, that multiply the size."""
    shifts: tuple[Shift, ...] = ()
    offset: Offset | None = None


@dataclass(frozen=True)
class Network:
    counts: Mapping[str, float] = field(default_factory=dict)
    """By region."""
    terms: tuple[Term, ...] = ()
    starts: Mapping[str, float] = field(default_factory=dict)
    """A typical, positive value of each free parameter but the signal."""
    centres: Mapping[str, float] = field(default_factory=dict)
    """Of the sources' constraints, where they are not 0."""

    def __add__(self, other: "Network") -> "Network":
        counts, starts = {**self.counts, **other.counts}, {**self.starts, **other.starts}
        return Network(counts, self.terms + other.terms, starts)

    @property
    def sources(self) -> list[str]:
        effects = (each for term in self.terms for each in (*term.shifts, term.offset) if each)
        return list(dict.fromkeys(each.name for each in effects))

    def shifted(self, shifts: tuple[Shift, ...]) -> "Network":
        """With these sources on what it adds to the signal region."""
        terms = (
            replace(t, shifts=t.shifts + _apart(shifts) * (t.region == SIGNAL_REGION))
            for t in self.terms
        )
        return replace(self, terms=tuple(terms))

    def observing(
        self, observed: float, processes: Sequence[Process] = (Process(SIGNAL, 1.0),)
    ) -> "Network":
        """With a signal region that holds this count, and these processes wherever signal is."""
        own = [Term(SIGNAL_REGION, SIGNAL, 1.0, (SIGNAL,)), *self.terms]
        signal = [
            replace(term, process=name, size=term.size * value, shifts=_apart(shifts))
            for term in own
            if SIGNAL in term.factors
            for name, value, shifts in processes
        ]
        terms = (*signal, *(term for term in own if SIGNAL not in term.factors))
        return Network({SIGNAL_REGION: observed, **self.counts}, terms, self.starts)

    def within(self, channel: str, shared: Collection[str]) -> "Network":
        """With the channel before every name, but for the signal, named sources and these."""

        def own(name: str) -> str:
            return name if name == SIGNAL or name in shared else f"{channel}_{name}"

        terms = (
            replace(
                term,
                region=f"{channel}_{term.region}",
                factors=tuple(map(own, term.factors)),
                shifts=tuple(
                    s if s.is_named else s._replace(name=own(s.name)) for s in term.shifts
                ),
                offset=term.offset and term.offset._replace(name=own(term.offset.name)),
            )
            for term in self.terms
        )
        counts = {f"{channel}_{name}": count for name, count in self.counts.items()}
        return Network(counts, tuple(terms), {own(name): x for name, x in self.starts.items()})


def _apart(shifts: tuple[Shift, ...]) -> tuple[Shift, ...]:
    """Renamed where the analyst's name for a source is one of ours for a parameter."""
    ours = r"(signal|rate)(_per_.*)?|(background|corner_rate|rate_\w+|ratio_\w+)_\d+(_uncertainty)?"
    return tuple(
        s._replace(name=f"{s.name}_source") if s.is_named and re.fullmatch(ours, s.name) else s
        for s in shifts
    )


def leaked(shares: Mapping[str, float]) -> tuple[Term, ...]:
    """The signal in control regions, from each one's share of it."""
    return tuple(Term(name, SIGNAL, share, (SIGNAL,)) for name, share in shares.items() if share)
