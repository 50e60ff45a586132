"""Where an operation went wrong. All entries are computed, also those that C++ would skip, so a
fault is only noted here; the selection refuses it if an entry gets that far."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hepulim._expressions.columns import WRAPPED, Array, reduce_lists


@dataclass(frozen=True)
class Troubles:
    faults: dict[str, Array] = field(default_factory=dict)
    """The entries, for each message. In a message, {0} stands for the first operand's text."""
    flags: list[Array] = field(default_factory=list)
    lengths: Array | None = None
    """Set where troubles are reported for each element of a collection."""

    def among(self, lengths: Array) -> "Troubles":
        return replace(self, lengths=lengths)

    def refuse(self, where: Any, message: str) -> None:
        if np.any(where):
            self.faults[message] = self._entries(where) | self.faults.get(message, False)

    def wrapped(self, where: Any) -> None:
        if np.any(where):
            self.flags.append(self._entries(where) * WRAPPED)

    def _entries(self, where: Any) -> Array:
        if self.lengths is None:
            return np.asarray(where)
        return reduce_lists(np.logical_or, np.broadcast_to(where, self.lengths.sum()), self.lengths)
