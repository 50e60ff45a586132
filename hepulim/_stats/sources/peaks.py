"""The likeliest z for given counts and a given rate, for many such cases at once."""

from dataclasses import dataclass

import numpy as np

from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.sources.yields import Yields

_ROUNDS = 150
_GAIN = 1e-3


@dataclass(frozen=True, eq=False)
class Peaks:
    z: Floats
    log_height: Floats
    """Of the likelihood times the prior, against every count meeting its mean at z = 0."""
    pulls: Floats
    """For each channel, a row P. The curvature at the peak is about 1 + PᵀP."""

    @property
    def log_volume(self) -> Floats:
        """Laplace's approximation to the integral over z."""
        inner = self.pulls @ self.pulls.mT + np.eye(self.pulls.shape[1])
        volumes: Floats = self.log_height - np.linalg.slogdet(inner)[1] / 2
        return volumes


def log_ratio(counts: Floats, means: Floats) -> Floats:
    """Σ log Pois(N; mean) / Pois(N; N) over the last axis. The counts need not be whole."""
    logs: Floats = (counts * np.log(means / np.maximum(counts, 1e-300)) + counts - means).sum(
        axis=-1
    )
    return logs


def peaks(yields: Yields, counts: Floats, rates: Floats, *, frees_signals: bool = False) -> Peaks:
    """By Gauss-Newton steps, shortened until they gain. Freed, each channel may add any signal."""
    counts = np.broadcast_to(counts, (len(rates), yields.channels))

    def evaluate(z: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
        means, gains = yields.linearised(z, rates[rows])
        if frees_signals:
            gains *= (means > counts[rows])[:, :, None]
            means = np.maximum(means, counts[rows])
        gradient = np.einsum("nc,ncd->nd", counts[rows] - means, gains) - z
        pulls = gains * np.sqrt(np.maximum(means, counts[rows]))[:, :, None]
        return log_ratio(counts[rows], means) - (z * z).sum(axis=1) / 2, gradient, pulls

    z, active = np.zeros((len(rates), yields.dimensions)), np.arange(len(rates))
    height, gradient, pulls = evaluate(z, active)
    lengths = np.ones(len(rates))
    for _ in range(_ROUNDS):
        own, slope = pulls[active], gradient[active, :, None]
        inner = own @ own.mT + np.eye(yields.channels)
        inner[:, range(yields.channels), range(yields.channels)] *= 1 + 1e-12
        step = (slope - own.mT @ np.linalg.solve(inner, own @ slope))[:, :, 0]
        promise = np.abs((step * slope[:, :, 0]).sum(axis=1)) * lengths[active]
        active, step = active[promise > _GAIN], step[promise > _GAIN]
        if not len(active):
            break
        reach = 2 + np.linalg.norm(z[active], axis=1)
        step *= (lengths[active] * np.minimum(reach / np.linalg.norm(step, axis=1), 1))[:, None]
        found = evaluate(z[active] + step, active)
        gains = found[0] > height[active]
        z[active[gains]] += step[gains]
        for kept, new in zip((height, gradient, pulls), found, strict=True):
            kept[active[gains]] = new[gains]
        lengths[active] = np.minimum(lengths[active] * np.where(gains, 2, 0.3), 1)
    return Peaks(z, height, pulls)
