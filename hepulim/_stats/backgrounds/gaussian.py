"""A background value + σz, with one σ below the value and one above, kept where positive."""

import math

import numpy as np

from hepulim._stats.backgrounds.transformed import Transformed
from hepulim._stats.fitting.network import SIGNAL_REGION, Network, Offset, Term
from hepulim._stats.numerics.series import Floats


class Gaussian(Transformed):
    @property
    def lowest(self) -> float:
        return -self.value / self.down if self.down else -math.inf if self.value else 0.0

    def at(self, z: Floats) -> Floats:
        return np.maximum(self.value + z * np.where(z < 0, self.down, self.up), 0.0)

    def grid(self, top: int) -> tuple[float, float, float]:
        widest = max(self.down, self.up)
        # A deficit or an excess pulls z as far as it gains; the edge and the kink need fine steps.
        low = max(self.lowest, -10 - self.down)
        high = 10 + (min(max(top - self.value, 0) / self.up, 40 + top**0.5) if self.up else 0)
        poisson_width = math.sqrt(1 + max(self.value - 10 * self.down, 0))
        return low, high, min(poisson_width / widest, 1) / 100

    def network(self, suffix: str) -> Network:
        name = f"background{suffix}"
        offset = Offset(f"{name}_uncertainty", self.down, self.up)
        return Network(terms=(Term(SIGNAL_REGION, name, self.value, offset=offset),))
