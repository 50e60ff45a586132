"""One Combine counting datacard per channel, and one for the combination."""

from collections.abc import Iterator, Sequence

from hepulim._base.card import Card, Column, Kappa, respelt
from hepulim._report.names import COMBINED, safe_name, slugs
from hepulim._results import Findings

_RULE = "-" * 60


def render(findings: Findings) -> dict[str, str]:
    names = _Names([column for card in findings.cards.values() for column in card.columns])
    stems: dict[str | None, str] = {None: COMBINED}
    stems |= slugs(findings).items()
    return {
        f"datacard_{stems[owner]}.txt": "\n".join(_lines(card, names)) + "\n"
        for owner, card in findings.cards.items()
    }


class _Names:
    """The same in all cards of a run, so that Combine can join them."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.bins = respelt((column.bin for column in columns), _identifier)
        self._processes = respelt(map(_role, columns), _identifier)
        nuisances = [name for column in columns for name in column.kappas]
        self.nuisances = respelt([*nuisances, *map(_counter, columns)], _identifier)

    def process(self, column: Column) -> str:
        return self._processes[_role(column)]


def _role(column: Column) -> str:
    """No name may be both a signal's and a background's. No user's name holds a tab."""
    return column.process + "\t" * column.is_signal


def _counter(column: Column) -> str:
    return f"{column.process}\tcount\t{column.bin}"


def _identifier(name: str) -> str:
    """Combine builds RooFit formulas from names."""
    if name.isascii() and name.isidentifier():
        return name
    safe = safe_name(name).replace("-", "_")
    return safe if safe[0].isalpha() else f"n{safe}"


def _lines(card: Card, names: _Names) -> Iterator[str]:
    columns, numbers = card.columns, dict[str, int]()
    for is_signal in (True, False):
        own = dict.fromkeys(names.process(c) for c in columns if c.is_signal == is_signal)
        numbers |= {name: -i if is_signal else i + 1 for i, name in enumerate(own)}
    nuisances = [
        [f"{names.nuisances[name]} lnN", *(_kappa(c.kappas.get(name)) for c in columns)]
        for name in card.sources
    ]
    nuisances += [
        [
            f"{names.nuisances[_counter(column)]} gmN {gamma.events}",
            *(_number(gamma.alpha) if c is column else "-" for c in columns),
        ]
        for column in columns
        if (gamma := column.gamma)
    ]
    spellings = [*((n, names.bins[n]) for n in card.observed)]
    spellings += [(name, names.nuisances[name]) for name in card.sources]
    notes = [*card.notes, *(f"{new} is {old}" for old, new in spellings if new != old)]
    yield "# Written by hepulim."
    yield from (f"# {' '.join(note.split())}" for note in notes)
    yield f"imax {len(card.observed)}\njmax {len(numbers) - 1}\nkmax {len(nuisances)}\n{_RULE}"
    if None in card.observed.values():
        yield "# The analysis is blind, so there is no observation."
    else:
        bins = ["bin", *(names.bins[name] for name in card.observed)]
        yield from _aligned([bins, ["observation", *map(str, card.observed.values())]])
    head = [
        ["bin", *(names.bins[c.bin] for c in columns)],
        ["process", *map(names.process, columns)],
        ["process", *(str(numbers[names.process(c)]) for c in columns)],
        ["rate", *(_number(c.rate) for c in columns)],
    ]
    table = _aligned(head + nuisances)
    yield from (_RULE, *table[: len(head)], _RULE, *table[len(head) :])


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _kappa(kappa: Kappa | None) -> str:
    if kappa is None:
        return "-"
    return "/".join(_number(each) for each in (kappa.down, kappa.up) if each is not None)


def _number(value: float) -> str:
    return f"{value:.12g}"
