"""A linear background in 2D with one alpha for each axis: α_x N_x + α_y N_y - βN_cb."""

import math
from collections.abc import Iterator

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._base.geometry import Regions
from hepulim._stats.backgrounds.base import Treatment
from hepulim._stats.backgrounds.controls import Design, Lack, Leakage, split_leakage_problem
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.numerics.lattice import Lattice, background_events
from hepulim._stats.numerics.mixtures import (
    MAX_EVENTS,
    GammaMixture,
    far_tail,
    log_negative_binomial,
)
from hepulim._stats.numerics.series import Floats, Ints, log_sums, tabulate


class PerAxis(Linear):
    @classmethod
    def is_meant(cls, design: Design) -> bool:
        wanted = design.weighting == "per_axis" or len(design.alphas) == 2
        return wanted and super().is_meant(design)

    @classmethod
    def lacks(cls, design: Design) -> Iterator[Lack]:
        if not (design.is_split and design.has_corners):
            yield Lack(
                "alpha" if len(design.alphas) == 2 else "sideband_weights",
                "weights per axis need two axes with sidebands, or counts with "
                "sideband: [x, y] and a corner",
            )
        elif design.weighting == "pooled" or len(design.alphas) == 1:
            yield Lack("alpha", "per_axis takes two values of alpha, and pooled takes one")
        yield from super().lacks(design)

    @classmethod
    def geometric_alphas(cls, regions: Regions) -> tuple[float, ...]:
        return regions.axis_alphas

    def mixture(self, top: int) -> GammaMixture:
        """The axis with the larger alpha adds stages to the other's; the corners take some away."""
        (alpha, _), (larger, count) = sorted(zip(self.design.alphas, self.counts, strict=True))
        if alpha == larger:
            return super().mixture(top)
        base = sum(self.counts) + 1
        added = (count + 0.5, larger / alpha - 1)
        taken = (self.corner + 1, self.beta / alpha)
        most = base + far_tail(*added) + math.ceil((top + 12 * math.sqrt(top) + 50) / alpha)
        if most > MAX_EVENTS:
            raise HepulimError(
                f"per-axis weights would need {most:,} terms here, and the limit is "
                f"{MAX_EVENTS:,}. Use axes with more similar alphas, or sideband_weights: pooled."
            )

        def shares(index: Ints) -> Floats:
            def term(change: Ints, i: Ints) -> Floats:
                gain, loss = np.maximum(change, 0) + i, np.maximum(-change, 0) + i
                return log_negative_binomial(gain, *added) + log_negative_binomial(loss, *taken)

            return log_sums(term, index + 1 - base, most + far_tail(*taken))

        table = tabulate(shares, most - 1, 2 * most + far_tail(*taken))
        return GammaMixture(alpha, 1, most, lambda stages: table[stages - 1])

    @classmethod
    def leakage_problem(cls, design: Design, leakage: Leakage | None) -> str | None:
        return split_leakage_problem(leakage)

    def leaky_stages(self, signals: list[float]) -> Lattice:
        (alpha, *ours), (larger, *theirs) = sorted(
            zip(self.alphas, self.counts, signals, strict=True)
        )
        first, second = (background_events(int(n), signal, 0.5) for n, signal in (ours, theirs))
        if larger > alpha:
            second = second.stages(0.5, larger / alpha - 1, keeps_own=True)
        return (first + second).shifted(1)

    def omitted(self, treatment: Treatment) -> list[str]:
        is_lost = treatment == "poisson" and len(set(self.design.alphas)) > 1
        pooled = "the per-axis weights (sidebands are pooled at their mean alpha)"
        return super().omitted(treatment) + [pooled] * is_lost
