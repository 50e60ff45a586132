"""The paper's background, linear across the regions: αN_sb - βN_cb (its Eqs. 3 to 5)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._base.geometry import as_written
from hepulim._base.profiles import Profile, Slicing
from hepulim._stats.backgrounds.controls import Design, Extrapolation, Lack
from hepulim._stats.backgrounds.goodness import THREE_SIGMA
from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.numerics.mixtures import (
    GammaMixture,
    gamma_weights,
    log_negative_binomial,
    mixture_weights,
)
from hepulim._stats.numerics.series import Floats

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
            design, alphas=design.alphas or (regions.alpha,), beta=design.beta or regions.beta
        )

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
        alphas = regions.axis_alphas
        if len(alphas) > len(design.alphas) and not math.isclose(*alphas, rel_tol=1e-3):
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
        uncertainty = self.design.uncertainty
        if not self.beta and not uncertainty:
            return gamma_weights(self.counts[0] + 1, self.design.alphas[0], top)
        if self.beta and uncertainty and max(*self.counts, self.corner) > MAX_SMEARED_2D_COUNT:
            raise HepulimError(
                "extrapolation_uncertainty in two dimensions is limited to "
                f"{MAX_SMEARED_2D_COUNT:,} events per control region. Give so large a background "
                "as {value, uncertainty}."
            )
        return mixture_weights(self.mixture(top), uncertainty, top, self.corner)

    def mixture(self, top: int) -> GammaMixture:
        stages, alpha = sum(self.counts) + 1, self.design.alphas[0]
        if not self.beta:
            return GammaMixture(alpha, stages, stages, lambda left: np.zeros(left.shape))
        taken = (self.corner + 1, self.beta / alpha)
        return GammaMixture(
            alpha, 1, stages, lambda left: log_negative_binomial(stages - left, *taken)
        )

    def likelihood(self) -> Likelihood:
        total, alphas = sum(self.counts), self.design.alphas
        pooled = self.echo(self.counts, 0) / total if total else sum(alphas) / len(alphas)
        return Likelihood((Control(total, pooled, self.corner, self.beta),))

    def is_at_boundary(self, room: float) -> bool:
        """Whether it is compatible with zero in 2D, by its estimate or by the observation."""
        return bool(self.beta) and min(self.estimate, room) <= _BOUNDARY_SIGMAS * self.variance**0.5

    def cautions(self) -> list[Caution]:
        return [*self._empty_sidebands(), *self._negative_estimate()]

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
