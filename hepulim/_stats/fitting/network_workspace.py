"""Any `Network` as a pyhf workspace. Building one does not import pyhf."""

import math
from typing import Any

import numpy as np

from hepulim._stats.fitting.network import SIGNAL, Term
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.fitting.workspace import document_of, signal_name


class NetworkWorkspace:
    def __init__(self, profile: NumericalProfile) -> None:
        self._profile, spread = profile, profile.spread
        # pyhf's minimiser copes best with parameters of about 1.
        self.unit = 1 if 0.02 < spread < 50 else 10 ** round(math.log10(spread))
        self._units = {SIGNAL: self.unit, **profile.network.starts}
        self._names = {name: name for name in profile.names} | {SIGNAL: signal_name(self.unit)}

    def values(self, profile: NumericalProfile, signal: float) -> dict[str, float]:
        """The workspace's parameters at the best fit of these counts with this signal."""
        pairs = zip(profile.names, profile.values(signal).tolist(), strict=True)
        return {self._names[name]: value / self._units[name] for name, value in pairs}

    def document(self) -> dict[str, Any]:
        profile = self._profile
        start = self.values(profile, profile.best_signal)
        # Its numerical gradients fail where a mean starts at zero.
        start |= {name: max(start[name], 0.1) for name in profile.network.starts}
        highest = dict.fromkeys(start, 100.0)
        highest[self._names[SIGNAL]] = (2 * profile.best_signal + 100 * profile.spread) / self.unit
        settings = [
            {"name": name, "inits": [value], "bounds": [[0.0, max(highest[name], 10 * value)]]}
            for name, value in start.items()
        ]
        samples = {
            region: [self._sample(term) for term in profile.network.terms if term.region == region]
            for region in profile.network.counts
        }
        return document_of(samples, profile.network.counts, self._names[SIGNAL], settings)

    def _sample(self, term: Term) -> dict[str, Any]:
        return {
            "name": term.process,
            "data": [float(term.size * np.prod([self._units[name] for name in term.factors]))],
            "modifiers": [
                {"name": self._names[name], "type": "normfactor", "data": None}
                for name in term.factors
            ],
        }
