"""A background value · (1 + u)^z, or with its own shifts down and up, as Combine's lnN."""

import math

import numpy as np

from hepulim._stats.backgrounds.transformed import Transformed
from hepulim._stats.fitting.network import SIGNAL_REGION, Network, Term
from hepulim._stats.model import Shift
from hepulim._stats.numerics.series import Floats
from hepulim._stats.numerics.shifts import log_factor


class LogNormal(Transformed):
    has_heavy_tail = True

    def shift(self, name: str) -> Shift:
        down = None if self.own_down is None else -self.down / self.value
        return Shift.of(name, self.up / self.value, down)

    def at(self, z: Floats) -> Floats:
        shift = self.shift("")
        means: Floats = self.value * np.exp(np.minimum(log_factor(z, shift.low, shift.high), 60))
        return means

    def grid(self, top: int) -> tuple[float, float, float]:
        low, high = (max(width, 1e-9) for width in self.shift("")[1:3])
        down = 9 + math.log1p(self.value * low**2) / low
        up = 9 + min(high * top, math.log1p(top / self.value) / high)
        return -down, up, 0.1 / math.sqrt(1 + max(low, high) ** 2 * (top + 2) / 25)

    def network(self, suffix: str) -> Network:
        name = f"background{suffix}"
        shifts = (self.shift(f"{name}_uncertainty"),)
        return Network(terms=(Term(SIGNAL_REGION, name, self.value, shifts=shifts),))
