"""The profile likelihood of any `Network`, by a minimiser with exact gradients."""

import functools
import math

import numpy as np
import scipy

from hepulim._base.errors import MethodFailure
from hepulim._stats.fitting.network import SIGNAL, Network
from hepulim._stats.numerics.series import Floats

_TINY = 1e-12
"""The lowest value of a parameter, relative to its start. It keeps every mean above zero."""
_TOLERANCE = 1e-5
"""Of the deviance that a further step could gain."""


class NumericalProfile:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.names = [SIGNAL, *network.starts]
        self._counts = np.array(list(network.counts.values()), np.float64)
        self._sizes = np.array([term.size for term in network.terms])
        self._regions = np.array(
            [[t.region == r for t in network.terms] for r in network.counts], float
        )
        self._powers = np.array(
            [[n in t.factors for n in self.names] for t in network.terms], float
        )
        self._start = np.array([1.0, *network.starts.values()])
        self._lowest = _TINY * self._start
        self._fits: dict[float | None, tuple[Floats, float]] = {}

    def _means(self, values: Floats) -> tuple[Floats, Floats]:
        """Of each region, and their derivatives by each parameter."""
        yields = self._sizes * np.exp(self._powers @ np.log(values))
        slopes = self._regions @ (yields[:, None] * self._powers / values)
        return np.maximum(self._regions @ yields, 1e-300), slopes

    def _deviance(self, values: Floats) -> tuple[float, Floats]:
        means, slopes = self._means(values)
        total = scipy.special.kl_div(self._counts, means).sum()
        return 2 * float(total), 2 * (1 - self._counts / means) @ slopes

    def _information(self, values: Floats) -> Floats:
        """Fisher's, with each region taken to hold at least one event."""
        means, slopes = self._means(values)
        information: Floats = slopes.T @ (slopes / np.maximum(means, 1)[:, None])
        return information

    @functools.cached_property
    def spread(self) -> float:
        """Roughly the standard deviation of the signal."""
        information = self._information(self.values(None))
        units = np.sqrt(information.diagonal()) + 1e-300
        scaled = information / np.outer(units, units) + 1e-9 * np.eye(len(units))
        return math.sqrt(np.linalg.inv(scaled)[0, 0]) / float(units[0])

    @property
    def best_signal(self) -> float:
        best = float(self.values(None)[0])
        return best if best > 2 * self._lowest[0] else 0.0

    def values(self, signal: float | None) -> Floats:
        """The best parameters at this signal, or with the signal free."""
        return self._fit(signal)[0]

    def deviance(self, signal: float) -> float:
        return self._fit(signal)[1]

    def asimov(self) -> "NumericalProfile":
        """With every count at its expectation in the best fit without signal."""
        means = self._means(self.values(0.0))[0].tolist()
        return NumericalProfile(
            self.network.with_counts(dict(zip(self.network.counts, means, strict=True)))
        )

    def _fit(self, signal: float | None) -> tuple[Floats, float]:
        if signal not in self._fits:
            values = self._start.copy()
            values[0] = values[0] if signal is None else max(signal, self._lowest[0])
            free = slice(0 if signal is None else 1, None)
            self._fits[signal] = self._minimum(values, free)
        return self._fits[signal]

    def _minimum(self, values: Floats, free: slice) -> tuple[Floats, float]:
        """Restarted in fresh units until that gains nothing, since L-BFGS-B can stop short."""
        deviance = self._deviance(values)[0]
        for _ in range(30 if len(values[free]) else 0):
            units = np.minimum(
                1 / np.sqrt(self._information(values).diagonal() + 1e-300),
                1e3 * np.maximum(values, self._start),
            )[free]

            def scaled(x: Floats, units: Floats = units) -> tuple[float, Floats]:
                values[free] = np.maximum(x * units, self._lowest[free])
                total, gradient = self._deviance(values)
                return total, gradient[free] * units

            found = scipy.optimize.minimize(
                scaled,
                values[free] / units,
                jac=True,
                method="L-BFGS-B",
                bounds=[(low, None) for low in self._lowest[free] / units],
                options={"ftol": 1e-14, "gtol": 1e-7, "maxls": 60},
            )
            before, deviance = deviance, scaled(found.x)[0]
            if before - deviance < _TOLERANCE:
                break
        else:
            if len(values[free]):
                raise MethodFailure("the fit did not converge")
        return values, deviance
