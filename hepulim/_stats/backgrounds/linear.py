"""The paper's background, linear across the regions: αN_sb - βN_cb (its Eqs. 3 to 5)."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._base.geometry import Regions, as_written
from hepulim._base.profiles import Profile, Slicing
from hepulim._stats.backgrounds.controls import Design, Extrapolation, Lack, Leakage
from hepulim._stats.backgrounds.curvature import Trend, misfits, rival_of
from hepulim._stats.backgrounds.goodness import THREE_SIGMA, misfit_caution
from hepulim._stats.fitting.network import Network, leaked
from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.numerics.lattice import TRUSTED_DEPTH, Lattice, background_events
from hepulim._stats.numerics.mixtures import (
    GammaMixture,
    gamma_weights,
    log_negative_binomial,
    mixture_weights,
)
from hepulim._stats.numerics.quantiles import quantiles
from hepulim._stats.numerics.series import Floats, Ints

MAX_SMEARED_2D_COUNT = 20_000
"""An uncertain extrapolation in 2D needs a sum within a sum, which gets slow."""
_BOUNDARY_SIGMAS = 3


class Linear(Extrapolation):
    """All sidebands pooled, with one alpha."""

    @classmethod
    def of(cls, sideband: int, alpha: float, corner: int = 0, beta: float = 0.0) -> "Linear":
        return cls(Design((alpha,), beta or None, has_corners=bool(beta)), (sideband,), corner)

    @classmethod
    def lacks(cls, design: Design) -> Iterator[Lack]:
        if not design.regions and not design.alphas:
            yield Lack(None, "alpha is missing: the signal region's size over the sidebands'")
        if not design.regions and design.has_corners and not design.beta:
            message = "a corner count needs beta: the signal region's area over the corners'"
            yield Lack(None, message)

    @classmethod
    def completed(cls, design: Design) -> Design:
        if not (regions := design.regions):
            return design
        return replace(
            design,
            alphas=design.alphas or cls.geometric_alphas(regions),
            beta=design.beta or regions.beta,
            is_geometric=not (design.alphas or design.beta),
        )

    @classmethod
    def geometric_alphas(cls, regions: Regions) -> tuple[float, ...]:
        return (regions.alpha,)

    @classmethod
    def design_cautions(cls, design: Design) -> list[Caution]:
        if not (regions := design.regions):
            return []
        cautions = []
        for axis in regions.axes:
            bands = {"sidebands": axis.sidebands}
            if axis.corners != axis.sidebands:
                bands["corner bands"] = axis.corners
            tolerance = (as_written(axis.signal[1]) - as_written(axis.signal[0])) / 100
            for name, windows in bands.items():
                if windows and abs(offset := axis.offset(windows)) > tolerance:
                    text = (
                        f"The {name} of {axis.name} are off-centre by {float(offset):+.4g}, so a "
                        "sloping background biases the estimate. Centre them on the signal window, "
                        "or be sure that alpha or extrapolation_uncertainty allows for the slope."
                    )
                    cautions.append(Caution("off_centre", text))
        if _pools_unequal_axes(design):
            alphas = regions.axis_alphas
            text = (
                f"The axes have unequal sideband ratios, {alphas[0]:.4g} and {alphas[1]:.4g}, so "
                "the pooled alpha does not cancel a background that peaks in one variable. Make "
                "them equal, or set sideband_weights: per_axis."
            )
            cautions.append(Caution("unequal_axes", text))
        return cautions

    @classmethod
    def slicings(cls, design: Design) -> tuple[Slicing, ...]:
        return design.equal_slices(np.positive)

    @classmethod
    def measured(
        cls, design: Design, counts: tuple[int, ...], corner: int, profiles: tuple[Profile, ...]
    ) -> "Linear":
        return cls(design, (sum(counts),) if len(design.alphas) == 1 else counts, corner, profiles)

    @property
    def beta(self) -> float:
        return self.design.beta or 0.0

    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        pairs = zip(itertools.cycle(self.design.alphas), sidebands)
        return sum(alpha * count for alpha, count in pairs) - self.beta * corner

    @property
    def estimate(self) -> float:
        return self.echo(self.counts, self.corner)

    @property
    def variance(self) -> float:
        sides = sum(a**2 * n for a, n in zip(self.design.alphas, self.counts, strict=True))
        return sides + self.beta**2 * self.corner + (self.design.uncertainty * self.estimate) ** 2

    def log_weights(self, top: int) -> Floats:
        """NB(k; N_sb + 1 - m, α), where the corners use up m stages. Empty, the mean is α."""
        if not self.beta and not self.design.uncertainty:
            return gamma_weights(self.counts[0] + 1, self.design.alphas[0], top)
        return self._weights_of(self.mixture(top), top)

    def bulk_log_weights(self, top: int, floor: float) -> Floats | None:
        """A difference of gamma distributions has one peak, so the weights never rise again."""
        if not self.beta or self.design.uncertainty or self.estimate < -floor:
            return None
        return mixture_weights(self.mixture(top), 0.0, top, self.corner, floor)

    def mean_quantiles(self, z: Floats) -> Floats:
        return quantiles(self.mixture(0).log_density, z)

    def _weights_of(self, mixture: GammaMixture, top: int) -> Floats:
        uncertainty = self.design.uncertainty
        if self.beta and uncertainty and max(*self.counts, self.corner) > MAX_SMEARED_2D_COUNT:
            raise HepulimError(
                "extrapolation_uncertainty in two dimensions is limited to "
                f"{MAX_SMEARED_2D_COUNT:,} events per control region. Give so large a background "
                "as {value, uncertainty}."
            )
        return mixture_weights(mixture, uncertainty, top, self.corner)

    @classmethod
    def leakage_problem(cls, design: Design, leakage: Leakage | None) -> str | None:
        return None

    @property
    def trusted_depth(self) -> float:
        return TRUSTED_DEPTH if self.leakage else math.inf

    def leaky_log_weights(self, top: int, signal: float) -> Floats:
        """Events that are signal add no stage, and the negative backgrounds' share is lost."""
        assert self.leakage
        stages, alpha = (
            self.leaky_stages([s * signal for s in self.leakage.sidebands]),
            min(self.alphas),
        )
        if self.beta:
            stages -= background_events(self.corner, self.leakage.corner * signal).stages(
                1, self.beta / alpha
            )
        if stages.last < 1:
            return np.full(top + 1, -np.inf)
        mixture = GammaMixture(
            alpha, max(stages.first, 1), stages.last, lambda n: stages.logs[n - stages.first]
        )
        return self._weights_of(mixture, top) + mixture.log_norm

    def leaky_stages(self, signals: list[float]) -> Lattice:
        """Of the sidebands' mean, at the scale of the smallest alpha."""
        return background_events(self.counts[0], signals[0]).shifted(1)

    def mixture(self, top: int) -> GammaMixture:
        stages, alpha = sum(self.counts) + 1, self.design.alphas[0]
        if not self.beta:
            return GammaMixture(alpha, stages, stages, lambda left: np.zeros(left.shape))
        taken = (self.corner + 1, self.beta / alpha)
        return GammaMixture(
            alpha, 1, stages, lambda left: log_negative_binomial(stages - left, *taken)
        )

    def likelihood(self) -> Likelihood | None:
        return None if self.leakage else Likelihood((self._control,))

    def network(self, suffix: str) -> Network:
        network, own = self._control.network(suffix), self.leakage or Leakage(())
        shares = zip(network.counts, (sum(own.sidebands), own.corner), strict=False)
        return network + Network(terms=leaked(dict(shares)))

    @property
    def _control(self) -> Control:
        total, alphas = sum(self.counts), self.design.alphas
        pooled = self.echo(self.counts, 0) / total if total else sum(alphas) / len(alphas)
        return Control(total, pooled, self.corner, self.beta)

    def is_at_boundary(self, room: float) -> bool:
        """Whether it is compatible with zero in 2D, by its estimate or by the observation."""
        return bool(self.beta) and min(self.estimate, room) <= _BOUNDARY_SIGMAS * self.variance**0.5

    def cautions(self) -> list[Caution]:
        return [*self._empty_sidebands(), *self._negative_estimate(), *self._misfits()]

    @functools.cached_property
    def trends(self) -> list[Trend]:
        """Empty where the analyst has set the scales, which then need no straight line."""
        return list(map(Trend.of, self.design.axes, self.profiles)) * self.design.is_geometric

    def rival(self) -> Extrapolation | None:
        return rival_of(self, self.trends)

    def density(self, x: Floats) -> Floats | None:
        """Off-centre sidebands have their line drawn flat, since the estimate takes no slope."""
        if len(self.trends) != 1:
            return None
        middle, variance = self.trends[0].line(x, is_flat=bool(self.design_cautions(self.design)))
        error = np.sqrt(variance + (self.design.uncertainty * middle) ** 2)
        return np.array([middle - error, middle, middle + error]).clip(0)

    def expected_beside(self, axis: int, starts: Ints) -> tuple[Floats, Floats] | None:
        if not self.trends:
            return None
        trend, count = self.trends[axis], self.profiles[axis].counts[0].sum()
        shares = np.add.reduceat(np.exp(trend.log_line(np.array([trend.tilt]))[0]), starts)
        return count * shares, math.sqrt(count + 1) * shares

    def _misfits(self) -> Iterator[Caution]:
        cancels = len(self.trends) == 2 and not _pools_unequal_axes(self.design)
        for trend in misfits(self.trends, cancels):
            yield misfit_caution("A straight line", trend.axis.name, trend.line_quality)

    def _empty_sidebands(self) -> Iterator[Caution]:
        """Those that are empty although the axis's other windows make that very unlikely."""
        for axis, profile in zip(self.design.axes, self.profiles, strict=True):
            counts = profile.counts[0].reshape(len(axis.sidebands), -1).sum(axis=1).tolist()
            width = sum(high - low for low, high in axis.sidebands)
            for (low, high), count in zip(sorted(axis.sidebands), counts, strict=True):
                if not count and (1 - (high - low) / width) ** sum(counts) < THREE_SIGMA:
                    text = (
                        f"The sideband [{low:g}, {high:g}) of {axis.name} is empty, while the "
                        f"others hold {sum(counts):,} events. If a cut or the ntuple's range "
                        "excludes it, alpha is wrong: move the window."
                    )
                    yield Caution("empty_sideband", text)

    def _negative_estimate(self) -> Iterator[Caution]:
        if self.estimate < -1e-12:
            text = (
                f"The sideband estimate is negative ({self.estimate:.3g}), as the corners outweigh "
                "the sidebands. λ allows only backgrounds of zero or more, and λ₀ takes zero. If "
                "this is more than a fluctuation, check the corner bands."
            )
            yield Caution("negative_estimate", text)


def _pools_unequal_axes(design: Design) -> bool:
    alphas = design.regions.axis_alphas if design.regions else ()
    return len(alphas) > len(design.alphas) and not math.isclose(*alphas, rel_tol=1e-3)
