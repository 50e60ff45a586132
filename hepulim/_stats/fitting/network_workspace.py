"""Any `Network` as a pyhf workspace. Building one does not import pyhf."""

import math
from typing import Any

from hepulim._stats.fitting.network import SIGNAL, Term
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.fitting.workspace import document_of, signal_name


class NetworkWorkspace:
    def __init__(
        self, profile: NumericalProfile, poi: str = SIGNAL, per_signal: float = 1.0
    ) -> None:
        """`per_signal` is the network's signal in units of what `poi` names."""
        self._profile, spread = profile, profile.spread * per_signal
        # pyhf's minimiser copes best with parameters of about 1.
        self.unit = 1 if 0.02 < spread < 50 else 10 ** round(math.log10(spread))
        self._units = dict.fromkeys(profile.names, 1.0) | {
            SIGNAL: self.unit / per_signal,
            **profile.network.starts,
        }
        self._names = {name: name for name in profile.names} | {SIGNAL: signal_name(self.unit, poi)}

    def values(self, profile: NumericalProfile, signal: float) -> dict[str, float]:
        """The workspace's parameters at the best fit of these counts with this signal."""
        pairs = zip(profile.names, profile.values(signal).tolist(), strict=True)
        return {self._names[name]: value / self._units[name] for name, value in pairs}

    def document(self) -> dict[str, Any]:
        profile = self._profile
        start = self.values(profile, profile.best_signal)
        # Its numerical gradients fail where a mean starts at zero.
        start |= {name: max(start[name], 0.1) for name in profile.network.starts}
        bounds = [[0.0, max(100.0, 10 * value)] for value in start.values()]
        bounds[0][1] = (2 * profile.best_signal + 300 * profile.spread) / self._units[SIGNAL]
        for i in range(1 + len(profile.network.starts), len(bounds)):
            reach = 10 + 2 * abs(start[profile.names[i]])
            bounds[i] = [max(profile.lowest[i], -reach), reach]
        settings = [
            {"name": name, "inits": [value], "bounds": [own]}
            for (name, value), own in zip(start.items(), bounds, strict=True)
        ]
        samples = {
            region: [self._sample(term) for term in profile.network.terms if term.region == region]
            for region in profile.network.counts
        }
        return document_of(samples, profile.network.counts, self._names[SIGNAL], settings)

    def _sample(self, term: Term) -> dict[str, Any]:
        unit = math.prod(self._units[name] for name in term.factors)
        modifiers: list[tuple[str, str, Any]] = [
            (self._names[n], "normfactor", None) for n in term.factors
        ]
        modifiers += [
            (s.name, "normsys", {"hi": math.exp(s.high), "lo": math.exp(-s.low)})
            for s in term.shifts
        ]
        if offset := term.offset:
            ends = {"hi_data": [term.size + offset.up], "lo_data": [term.size - offset.down]}
            modifiers.append((offset.name, "histosys", ends))
        return {
            "name": term.process,
            "data": [float(term.size * unit)],
            "modifiers": [
                {"name": name, "type": kind, "data": data} for name, kind, data in modifiers
            ],
        }
