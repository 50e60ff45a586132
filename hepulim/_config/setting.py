"""One value for each parameter, put into what a config writes in terms of them."""

import bisect
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hepulim._base.errors import HepulimError
from hepulim._base.geometry import as_written
from hepulim._config.schema.data import Data, Friend
from hepulim._text.numbers import spelt

_Files = TypeVar("_Files", Data, Friend)
_PLACEHOLDER = re.compile(r"\$?\{(\w+)(?::(0?\d?\.\d[fg]))?\}|\$(\w+)")


@dataclass(frozen=True)
class Setting:
    values: Mapping[str, float] = field(default_factory=dict)
    scanned: str | None = None
    varied: tuple[str, ...] = ()
    """At a point of a scan or of an optimisation, the parameters that make it one."""

    def __str__(self) -> str:
        return ", ".join(f"{name} = {spelt(self.values[name])}" for name in self.varied)

    def number(self, given: float | Mapping[str, float] | None) -> float | None:
        """A table is read at the scanned parameter, or at the only one."""
        if not isinstance(given, Mapping):
            return given
        if not self.scanned and len(self.values) != 1:
            raise HepulimError("a table is against the scanned parameter, and there is no scan")
        name = self.scanned or next(iter(self.values))
        if (value := interpolated(given, self.values[name])) is None:
            first, last = (spelt(float([*given][end])) for end in (0, -1))
            raise HepulimError(
                f"the table runs from {first} to {last}, and is never extrapolated. Extend it to "
                f"{name} = {spelt(self.values[name])}."
            )
        return value

    def name(self, pattern: str) -> str:
        """With {mass}, {mass:.1f}, ${mass} and $mass filled in."""

        def filled(match: re.Match[str]) -> str:
            if (value := self.values.get(match[1] or match[3])) is None:
                return match[0]
            text = format(value, match[2]) if match[2] else spelt(value)
            if float(text) != value:
                raise HepulimError(f"{match[0]} rounds {spelt(value)} to {text}. Give more digits.")
            return text

        return _PLACEHOLDER.sub(filled, pattern)

    def files(self, given: _Files) -> _Files:
        changes: dict[str, Any] = {
            "files": given.files and [self.name(each) for each in given.files],
            "tree": given.tree and self.name(given.tree),
        }
        if isinstance(given, Data):
            changes["friends"] = given.friends and [self.files(each) for each in given.friends]
        return given.model_copy(update=changes)


def interpolated(table: Mapping[str, float], at: float, *, in_log: bool = False) -> float | None:
    """Linear between the table's rising entries, or in their logarithm; None outside them."""
    nodes, values = [*map(float, table)], [*table.values()]
    if not nodes[0] <= at <= nodes[-1]:
        return None
    if nodes[i := bisect.bisect_left(nodes, at)] == at:
        return values[i]
    low, high, first, last = map(as_written, (*nodes[i - 1 : i + 1], *values[i - 1 : i + 1]))
    share = (as_written(at) - low) / (high - low)
    if in_log and first and last and first != last:
        return math.pow(first, 1 - share) * math.pow(last, share)
    return float(first + (last - first) * share)
