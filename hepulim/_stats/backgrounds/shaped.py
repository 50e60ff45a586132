"""A background of density h(x) exp(θ t(x)) along one axis, with the slope θ integrated out.

The sidebands' mean keeps the paper's flat prior. θ has the prior Var(t) dθ, which is flat in the
mean of t over the sidebands. That is proper, so an empty sideband still gives a limit.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
import scipy

from hepulim._base.cautions import Caution
from hepulim._base.profiles import Slicing
from hepulim._stats.backgrounds.base import ONE_SIGMA, Treatment
from hepulim._stats.backgrounds.controls import Design, Extrapolation, Lack
from hepulim._stats.backgrounds.goodness import THREE_SIGMA, fit_quality, misfit_caution
from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.numerics.mixtures import ScaleMixture, mixture_weights, weighted_quantiles
from hepulim._stats.numerics.quantiles import quantiles
from hepulim._stats.numerics.series import Floats, Ints, log_total
from hepulim._stats.numerics.spectra import STEEPEST, Moments, Spectrum, highest

_COARSE_STEP = 0.2
_LARGEST_LOG_ALPHA = 23.0
"""Far beyond any count, and small enough for sums of logarithms to keep their digits."""


class Shaped(Extrapolation):
    """A subclass gives the statistic t, and h where it is not flat in t."""

    statistic: ClassVar[np.ufunc]
    has_heavy_tail = True

    @classmethod
    def lacks(cls, design: Design) -> Iterator[Lack]:
        if not design.regions:
            message = "is fitted to the sidebands' events, so it needs data and regions, not counts"
            yield Lack("background_shape", f"{cls.shape} {message}")
        elif len(design.axes) > 1:
            message = "is for one axis with sidebands. For two independent variables, use abcd."
            yield Lack("background_shape", f"{cls.shape} {message}")
        elif problem := cls.range_problem(design, design.axes[0].edges):
            yield Lack("background_shape", problem)
        yield from design.idle_scales()

    @classmethod
    def range_problem(cls, design: Design, edges: list[float]) -> str | None:
        """Why the shape cannot hold on windows with these edges."""
        return None

    @classmethod
    def slicings(cls, design: Design) -> tuple[Slicing, ...]:
        return design.equal_slices(cls.statistic)

    @property
    def spectrum(self) -> Spectrum:
        return Spectrum()

    def scaled(self, x: Any) -> Floats:
        """In the spectrum's coordinate."""
        return np.asarray(self.profiles[0].slicing.scaled(np.asarray(x, np.float64)))

    def _moments(self, windows: Sequence[tuple[float, float]], slopes: Floats) -> Moments:
        return self.spectrum.moments(self.scaled(windows), slopes)

    def _log_likelihood(self, slopes: Floats, sidebands: Moments | None = None) -> Floats:
        sidebands = sidebands or self._moments(self.design.axes[0].sidebands, slopes)
        count = self.counts[0]
        total = self.profiles[0].total - count * (slopes > 0)
        logs: Floats = slopes * total - count * sidebands.log_integral
        return logs

    @functools.cached_property
    def best_slope(self) -> float:
        return math.sinh(highest(lambda s: self._log_likelihood(np.sinh(s)), -STEEPEST, STEEPEST))

    def best_ratio(self, windows: Sequence[tuple[float, float]]) -> float:
        """The signal window over these, at the best slope."""
        slope, signal = np.array([self.best_slope]), [self.design.axes[0].signal]
        ours, theirs = (self._moments(each, slope).log_integral[0] for each in (signal, windows))
        return math.exp(np.clip(ours - theirs, -_LARGEST_LOG_ALPHA, _LARGEST_LOG_ALPHA))

    def log_shares(self) -> Floats:
        """Of each slice of the sidebands, at the best slope."""
        slices = self.scaled(self.profiles[0].slicing.slices)
        return self.spectrum.log_shares(slices, self.best_slope)

    def expected_beside(self, axis: int, starts: Ints) -> tuple[Floats, Floats]:
        shares = np.add.reduceat(np.exp(self.log_shares()), starts)
        return self.counts[0] * shares, math.sqrt(self.counts[0] + 1) * shares

    def density(self, x: Floats) -> Floats:
        """Its quantiles over a grid of equally likely slopes and sizes."""
        (slopes, mixture), points = self._slopes, np.arange(0.5, 40) / 40
        slopes = weighted_quantiles(slopes, np.exp(mixture.log_shares), points.tolist())
        logs = self.spectrum.log_density(self.scaled(x), slopes)
        logs -= self._moments(self.design.axes[0].sidebands, slopes).log_integral[:, None]
        shapes = np.exp(np.minimum(logs, 50)) * np.gradient(self.scaled(x), x)
        sizes = scipy.special.gammaincinv(self.counts[0] + 1, points)
        sizes *= (1 + self.design.uncertainty) ** scipy.special.ndtri(
            points[np.arange(40) * 17 % 40]
        )
        return np.quantile(np.multiply.outer(sizes, shapes), ONE_SIGMA, axis=(0, 1))

    def cautions(self) -> list[Caution]:
        (axis,) = self.design.axes
        quality = fit_quality(self.profiles[0].counts[0], self.log_shares(), len(axis.sidebands))
        if quality >= THREE_SIGMA:
            return []
        return [misfit_caution(f"The {self.shape} shape", axis.name, quality)]

    def _posterior(self, steps: Floats) -> tuple[Floats, Floats, Floats]:
        """At these asinh θ: its log density, log α, and the steps that resolve a unit of it."""
        slopes, axis, stages = np.sinh(steps), self.design.axes[0], self.counts[0] + 1
        signal, sidebands = (self._moments(w, slopes) for w in ([axis.signal], axis.sidebands))
        prior = np.log(sidebands.variance * np.cosh(steps))
        log_alphas = np.minimum(signal.log_integral - sidebands.log_integral, _LARGEST_LOG_ALPHA)
        # Beyond these scales, every count or none is possible, whatever the slope.
        events = stages * np.minimum(30 * np.exp(log_alphas), 1) * (log_alphas < 22)
        sharpness = stages * sidebands.variance + events * (signal.mean - sidebands.mean) ** 2
        density = 4 + 2.5 * np.cosh(steps) * np.sqrt(sharpness)
        return prior + self._log_likelihood(slopes, sidebands), log_alphas, density

    @functools.cached_property
    def _slopes(self) -> tuple[Floats, ScaleMixture]:
        """A grid of θ, and its posterior with α(θ)."""
        coarse = np.arange(-STEEPEST, STEEPEST + _COARSE_STEP / 2, _COARSE_STEP)
        logs, log_alphas, density = self._posterior(coarse)
        # A deficit may pull the slope until that costs as much as the deficit itself.
        depth = 750 + (self.counts[0] + 1) * np.logaddexp(0, log_alphas[logs.argmax()])
        matters = np.flatnonzero(logs > logs.max() - depth)
        span = slice(max(matters[0] - 1, 0), matters[-1] + 2)
        low, high = coarse[span][[0, -1]]
        steps = np.linspace(low, high, max(math.ceil((high - low) * density[span].max()), 400))
        logs, log_alphas, _ = self._posterior(steps)
        return np.sinh(steps), ScaleMixture(self.counts[0] + 1, log_alphas, logs - log_total(logs))

    @functools.cached_property
    def _alpha(self) -> tuple[float, float]:
        """The best fit and its error; the median where the sidebands are empty or on one side."""
        (axis,) = self.design.axes
        low, median, high = self._slopes[1].quantiles(ONE_SIGMA).tolist()
        is_bracketed = self.counts[0] and axis.signal[0] not in (axis.edges[0], axis.edges[-2])
        return self.best_ratio(axis.sidebands) if is_bracketed else median, (high - low) / 2

    @property
    def alphas(self) -> tuple[float, ...]:
        return self._alpha[:1]

    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        return self.alphas[0] * sum(sidebands)

    @property
    def estimate(self) -> float:
        return self.echo(self.counts, 0)

    @property
    def variance(self) -> float:
        (alpha, error), count = self._alpha, self.counts[0]
        extrapolation = (self.design.uncertainty * self.estimate) ** 2
        return alpha**2 * count + (count * error) ** 2 + extrapolation

    def reach(self, share: float) -> float:
        return float(self._slopes[1].quantiles([share])[0]) * (self.counts[0] + 1)

    def log_weights(self, top: int) -> Floats:
        """E NB(k; N_sb + 1, α(θ)) over the posterior of θ, which at N_sb = 0 is its prior."""
        return mixture_weights(self._slopes[1], self.design.uncertainty, top, 0)

    def mean_quantiles(self, z: Floats) -> Floats:
        return quantiles(self._slopes[1].log_density, z)

    def likelihood(self) -> Likelihood:
        return Likelihood((Control(self.counts[0], min(max(self.alphas[0], 1e-12), 1e12)),))

    def omitted(self, treatment: Treatment) -> list[str]:
        slope = f"the uncertainty of the {self.shape} shape's slope"
        return super().omitted(treatment) + [slope] * (treatment == "poisson")
