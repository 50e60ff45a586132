"""What a Combine counting datacard holds, on its way in or out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hepulim._base.errors import Place


class Kappa(NamedTuple):
    """An entry of an lnN line: the factors at +1σ and, unless it is 1/up, at -1σ."""

    up: float
    down: float | None = None
    place: Place = Place()


class Gamma(NamedTuple):
    """A gmN line: a count, and its scale to the signal region."""

    events: int
    alpha: float


@dataclass(frozen=True)
class Column:
    """One process in one bin."""

    bin: str
    process: str
    is_signal: bool
    rate: float
    kappas: dict[str, Kappa] = field(default_factory=dict)
    gamma: Gamma | None = None


@dataclass(frozen=True)
class Card:
    observed: Mapping[str, int | None]
    """By bin. None while blind."""
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(name for column in self.columns for name in column.kappas))


def respelt(names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    """Distinct names stay distinct, and one that needs no change keeps its spelling."""
    spellings = {name: spell(name) for name in names}
    taken = {name for name, spelling in spellings.items() if name == spelling}
    for name, stem in spellings.items():
        if name != stem:
            number = 1
            while spellings[name] in taken:
                number += 1
                spellings[name] = f"{stem}_{number}"
            taken.add(spellings[name])
    return spellings
