"""The likeliest z for given counts and a given rate, for many such cases at once."""

from dataclasses import dataclass

import numpy as np

from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.sources.yields import Yields

_ROUNDS = 150
_GAIN = 1e-3
_MOST_STARTS, _START_SIGMAS = 8, 2.5
_NEGLIGIBLE = 15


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


def peaks(
    yields: Yields,
    counts: Floats,
    rates: Floats,
    *,
    frees_signals: bool = False,
    starts: Floats | None = None,
) -> Peaks:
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

    z = np.zeros((len(rates), yields.dimensions)) if starts is None else starts.copy()
    active = np.arange(len(rates))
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


def all_peaks(yields: Yields, counts: Floats, rates: Floats) -> list[Peaks]:
    """The largest at each rate, then any others, with a height of -inf where there is none.

    An excess may be explained by either of two wide sources, or by either sign of one.
    """
    starts = _starts(yields, counts)
    found = peaks(
        yields, counts, np.tile(rates, len(starts)), starts=starts.repeat(len(rates), axis=0)
    )
    volumes = found.log_volume.reshape(len(starts), -1)
    order = (-volumes).argsort(axis=0, kind="stable")
    kept: list[Peaks] = []
    for rows in order * len(rates) + np.arange(len(rates)):
        z, is_new = found.z[rows], volumes.flat[rows] > volumes.max(axis=0) - _NEGLIGIBLE
        for other in kept:
            is_new &= (np.linalg.norm(z - other.z, axis=1) > 0.5) | np.isinf(other.log_height)
        if not kept or is_new.any():
            kept.append(
                Peaks(z, np.where(is_new, found.log_height[rows], -np.inf), found.pulls[rows])
            )
    return kept


def _starts(yields: Yields, counts: Floats) -> Floats:
    """Zero, and both sides of the sources that can move a mean far beyond its Poisson width."""
    sides = _START_SIGMAS * np.eye(yields.dimensions)
    z = np.vstack([np.zeros(yields.dimensions), sides, -sides])
    sensitive = yields.sensitivities > 0
    rate = (counts[sensitive] / yields.sensitivities[sensitive]).min()
    means = yields.means(z @ yields.projection, rate)
    moves = np.abs(means[1:] - means[0]) / np.sqrt(np.maximum(counts, means[0]) + 1)
    reach = moves.reshape(2, yields.dimensions, -1).max(axis=(0, 2))
    strongest = [i for i in (-reach).argsort()[: _MOST_STARTS // 2] if reach[i] > 3]
    return np.vstack([z[:1], sides[strongest], -sides[strongest]])
