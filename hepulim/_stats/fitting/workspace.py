"""The paper's likelihood as a pyhf workspace. Building one does not import pyhf.

Only `normfactor` modifiers are used, because `shapesys` freezes an empty sideband. In 2D the
parameters are the background B ≥ 0 and the corner rate c, and the sidebands expect (B + βc)/α.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hepulim._stats.fitting.network import SIGNAL, SIGNAL_REGION
from hepulim._stats.fitting.profile import Likelihood


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: float
    """Events per unit of the parameter, chosen so that the minimiser's steps suit it."""
    most: float
    """The upper bound, in events."""


class Workspace:
    """The model for one observation."""

    def __init__(self, likelihood: Likelihood, observed: float) -> None:
        self.likelihood, self.observed = likelihood, observed
        spread = likelihood.spread(observed)
        most = 2 * (observed + likelihood.estimate) + 100 * spread
        # Plain events for as long as the minimiser copes with them.
        unit = 1 if spread < 50 else 10 ** round(math.log10(spread * _stretch(observed)))
        stretch = _stretch(max([observed, *(c.count + c.corner for c in likelihood.controls)]))
        self.signal = Parameter(signal_name(unit), unit, most)
        self._backgrounds, self._corners = [], []
        for number, control in enumerate(likelihood.controls, 1):
            step = control.alpha * math.sqrt(control.count + 1)
            ceiling = most + 100 * step
            step = stretch * min(step, spread)
            self._backgrounds.append(Parameter(f"background_{number}", step, ceiling))
            ceiling = 2 * (control.count + control.corner) + 100
            self._corners.append(
                Parameter(f"corner_rate_{number}", stretch * math.sqrt(control.corner + 1), ceiling)
            )

    def values(self, likelihood: Likelihood, observed: Any, signal: Any) -> dict[str, Any]:
        """The parameters that maximise the likelihood of an outcome at a fixed signal."""
        values = {self.signal.name: signal / self.signal.unit}
        fitted = likelihood.backgrounds(observed, signal)
        for control, background, level, corner in zip(
            likelihood.controls, fitted, self._backgrounds, self._corners, strict=True
        ):
            values[level.name] = background / level.unit
            if control.beta:
                values[corner.name] = control.expected(background)[1] / corner.unit
        return values

    @staticmethod
    def observations(likelihood: Likelihood, observed: Any) -> dict[str, Any]:
        """The count in each of pyhf's channels."""
        counts = {SIGNAL_REGION: observed}
        for number, control in enumerate(likelihood.controls, 1):
            counts[f"control_{number}"] = control.count
            if control.beta:
                counts[f"corners_{number}"] = control.corner
        return counts

    def document(self, signal: float = 0.0) -> dict[str, Any]:
        """The workspace as JSON data, with fits set to start from the best fit at this signal."""
        start = self.values(self.likelihood, self.observed, signal)
        settings = [
            {
                "name": parameter.name,
                "inits": [float(start[parameter.name])],
                "bounds": [[0.0, float(parameter.most / parameter.unit)]],
            }
            for parameter in (self.signal, *self._backgrounds, *self._corners)
            if parameter.name in start
        ]
        counts = self.observations(self.likelihood, self.observed)
        return document_of(self._samples(), counts, self.signal.name, settings)

    def _samples(self) -> dict[str, list[dict[str, Any]]]:
        channels = {SIGNAL_REGION: [_sample(self.signal, 1.0)]}
        if known := self.likelihood.known:
            channels[SIGNAL_REGION].append({"name": "known", "data": [known], "modifiers": []})
        for number, (control, level, corner) in enumerate(
            zip(self.likelihood.controls, self._backgrounds, self._corners, strict=True), 1
        ):
            channels[SIGNAL_REGION].append(_sample(level, 1.0))
            channels[f"control_{number}"] = [_sample(level, 1 / control.alpha)]
            if control.beta:
                channels[f"control_{number}"].append(_sample(corner, control.beta / control.alpha))
                channels[f"corners_{number}"] = [_sample(corner, 1.0)]
        return channels


def signal_name(unit: float, name: str = SIGNAL) -> str:
    return name if unit == 1 else f"{name}_per_{unit}"


def document_of(
    samples: Mapping[str, Any], counts: Mapping[str, float], poi: str, settings: list[Any]
) -> dict[str, Any]:
    return {
        "version": "1.0.0",
        "channels": [{"name": name, "samples": each} for name, each in samples.items()],
        "observations": [{"name": name, "data": [float(n)]} for name, n in counts.items()],
        "measurements": [{"name": "limit", "config": {"poi": poi, "parameters": settings}}],
    }


def _stretch(count: float) -> float:
    """Larger units lift pyhf's numerical gradients above the rounding noise of large counts."""
    return float(max(count / 1000, 1) ** 0.3)


def _sample(parameter: Parameter, share: float) -> dict[str, Any]:
    return {
        "name": parameter.name,
        "data": [float(parameter.unit * share)],
        "modifiers": [{"name": parameter.name, "type": "normfactor", "data": None}],
    }
