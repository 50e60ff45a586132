"""A background X·Y/C from three Poisson counts, each with a flat prior on its mean."""

import abc
import functools
import math
from collections.abc import Sequence

import numpy as np
import scipy

from hepulim._base.cautions import Caution
from hepulim._stats.backgrounds.base import ONE_SIGMA
from hepulim._stats.backgrounds.controls import (
    Design,
    Extrapolation,
    Leakage,
    split_leakage_problem,
)
from hepulim._stats.fitting.network import SIGNAL_REGION, Network, Term, leaked
from hepulim._stats.model import lognormal_width
from hepulim._stats.numerics import lattice
from hepulim._stats.numerics.mixtures import log_poisson, weighted_quantiles
from hepulim._stats.numerics.quantiles import tabulated_quantiles
from hepulim._stats.numerics.series import Floats, Ints, log_sums, tabulate


class Ratio(Extrapolation):
    has_heavy_tail = True
    rests_on_geometry = False

    @property
    @abc.abstractmethod
    def regions(self) -> dict[str, float]:
        """The counts X, Y and C, under their names in a workspace."""

    @property
    def factor(self) -> float:
        """A known factor on X·Y/C."""
        return 1.0

    @property
    def estimate(self) -> float:
        """X·Y/C; at C = 0, the median of its posterior."""
        x, y, c = self.regions.values()
        return self.factor * x * y / c if c else self._quantiles([0.5])[0]

    @property
    def variance(self) -> float:
        x, y, c = self.regions.values()
        if c:
            counting = self.factor**2 * (x * y / c**2) * (x + y + x * y / c)
        else:
            low, _, high = self._quantiles(ONE_SIGMA)
            counting = ((high - low) / 2) ** 2
        return counting + (self.design.uncertainty * self.estimate) ** 2

    @property
    def fewest_events(self) -> float:
        return min(self.regions.values())

    @property
    def trusted_depth(self) -> float:
        return math.inf if self._has_closed_form and not self.leakage else lattice.TRUSTED_DEPTH

    @property
    def _has_closed_form(self) -> bool:
        return not self.design.uncertainty and self.factor == 1

    def _quantiles(self, probabilities: Sequence[float]) -> list[float]:
        step, logs = self._posterior
        found = step * weighted_quantiles(
            logs.points.astype(float), np.exp(logs.logs), probabilities
        )
        return [self.factor * math.exp(each) for each in found]

    @functools.cached_property
    def _posterior(self) -> tuple[float, lattice.Lattice]:
        step = 0.5 / math.sqrt(max(self.regions.values()) + 1000)
        x, y, c = (lattice.log_mean(count, step) for count in self.regions.values())
        return step, x + y - c

    def empty_denominator(self, region: str, advice: str) -> list[Caution]:
        if list(self.regions.values())[2]:
            return []
        text = (
            f"The {region} are empty, so the estimate is its posterior median, "
            f"{self.estimate:.3g}. λ allows for its wide spread; the methods that use only the "
            f"estimate do not. {advice}"
        )
        return [Caution("empty_denominator", text)]

    def mean_quantiles(self, z: Floats) -> Floats:
        step, logs = self._posterior
        return self.factor * tabulated_quantiles(step * logs.points.astype(float), logs.logs, z)

    def reach(self, share: float) -> float:
        return self._quantiles([share])[0]

    def log_weights(self, top: int) -> Floats:
        """C(k+X, k) B(k+Y+1, X+C+2) / B(Y+1, C+1). At C = 0 it falls as 1/k², and has no mean."""
        if not self._has_closed_form:
            return self._integrated(top, (0.0, 0.0, 0.0))
        x, y, c = self.regions.values()
        gammaln, betaln = scipy.special.gammaln, scipy.special.betaln

        def weights(k: Ints) -> Floats:
            ways = gammaln(k + x + 1) - gammaln(x + 1) - gammaln(k + 1)
            logs: Floats = ways + betaln(k + y + 1, x + c + 2) - betaln(y + 1, c + 1)
            return logs

        return tabulate(weights, top, top + x + y + c)

    @classmethod
    def leakage_problem(cls, design: Design, leakage: Leakage | None) -> str | None:
        return split_leakage_problem(leakage) if design.is_split else None

    @property
    def _shares(self) -> list[float]:
        """Of the signal, in X, Y and C."""
        own = self.leakage or Leakage((0.0,))
        return [*(*own.sidebands, 0.0)[:2], own.corner]

    def leaky_log_weights(self, top: int, signal: float) -> Floats:
        return self._integrated(top, [share * signal for share in self._shares])

    def _integrated(self, top: int, signals: Sequence[float]) -> Floats:
        """The Poisson weights, averaged over log X + log Y - log C on a common grid."""
        width = lognormal_width(self.design.uncertainty)
        # The narrowest posterior, and the Poisson term, each need a few steps.
        step = 0.5 / math.sqrt(top + max(self.regions.values()) + 100)
        step = min(step, width) if width > 1e-4 else step
        pairs = zip(self.regions.values(), signals, strict=True)
        x, y, c = (lattice.log_mean(count, step, signal) for count, signal in pairs)
        total = x + y - c
        total += (
            lattice.log_normal(width, step) if width >= step else lattice.Lattice(0, np.zeros(1))
        )
        means = self.factor * np.exp(total.points * step)

        def weights(k: Ints) -> Floats:
            return log_sums(
                lambda n, i: total.logs[i] + log_poisson(n, means[i]), k, len(means) - 1
            )

        return tabulate(weights, top, 10 * top)

    def network(self, suffix: str) -> Network:
        """The rate in C and the two ratios to it stay finite where X or Y is empty."""
        names, (x, y, c) = [name + suffix for name in self.regions], self.regions.values()
        rate, over_x, over_y = (
            f"{kind}_{name}"
            for kind, name in zip(("rate", "ratio", "ratio"), (names[2], *names[:2]), strict=True)
        )
        terms = (
            Term(SIGNAL_REGION, f"background{suffix}", self.factor, (rate, over_x, over_y)),
            Term(names[0], "background", 1.0, (rate, over_x)),
            Term(names[1], "background", 1.0, (rate, over_y)),
            Term(names[2], "background", 1.0, (rate,)),
        )
        starts = {rate: c + 0.5, over_x: (x + 0.5) / (c + 0.5), over_y: (y + 0.5) / (c + 0.5)}
        return Network(
            dict(zip(names, (x, y, c), strict=True)),
            terms + leaked(dict(zip(names, self._shares, strict=True))),
            starts,
        )
