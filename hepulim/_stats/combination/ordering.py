"""Which outcomes of several channels lie at the quantiles of their combined limit.

All outcomes are sorted into a few bins of the limit, and only those that share a bin with a
quantile are then put in order.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.posterior import sensitivity_scales
from hepulim._stats.prediction import band_indices

_BINS, _HALVINGS = 64, 24
_BLOCK = 2**16


def band_outcomes(
    tables: Sequence[Floats],
    picks: Ints,
    probabilities: Floats,
    roots: Floats,
    levels: Sequence[float],
    width: float,
) -> list[Ints]:
    """For each level, the five rows of `picks` at the band's quantiles.

    An outcome picks a row from each channel's table of log-likelihoods at these `roots` of the
    total signal. The width is that of the shared factors.
    """
    scales, weights = sensitivity_scales(width, 5.0, bayesian=True)
    stretches = np.sqrt(scales)
    to_tails = roots[:, None] * _shares_above_edges(len(roots), stretches, weights)
    bins = np.hstack(
        [
            [(tails > (1 - cl) * tails[:, :1]).sum(axis=1) for cl in levels]
            for tails in (each @ to_tails for each in _likelihoods(tables, picks))
        ]
    )
    chosen = []
    for cl, own in zip(levels, bins, strict=True):
        close = np.isin(own, band_indices(np.bincount(own, probabilities).astype(np.float64)))
        limits = np.zeros(len(picks))
        limits[close] = np.concatenate(
            [
                _crossings(_tails(roots * each), 1 - cl, stretches, weights)
                for each in _likelihoods(tables, picks[close])
            ]
        )
        order = np.lexsort((limits, own))
        chosen.append(picks[order[band_indices(probabilities[order])]])
    return chosen


def _shares_above_edges(points: int, stretches: Floats, weights: Floats) -> Floats:
    """What each point of a density adds to `_height` at each bin's lower edge."""
    edges = np.arange(_BINS) * ((points - 1) / stretches[0] / _BINS)
    shares = np.zeros((points, _BINS))
    for stretch, weight in zip(stretches, weights, strict=True):
        positions = np.minimum(edges * stretch, points - 1)
        shares += weight * np.clip((np.arange(points)[:, None] + 1 - positions) / 2, 0, 1)
    return shares


def _likelihoods(tables: Sequence[Floats], picks: Ints) -> Iterator[Floats]:
    """Of these outcomes, each with a peak of 1, in batches that stay in the cache."""
    batch = _BLOCK // tables[0].shape[1]
    for start in range(0, len(picks), batch):
        rows = picks[start : start + batch].T
        logs = tables[0][rows[0]]
        for table, own in zip(tables[1:], rows[1:], strict=True):
            logs += table[own]
        logs -= logs.max(axis=1, keepdims=True)
        yield np.exp(logs, out=logs)


def _tails(density: Floats) -> Floats:
    """Each row's area above each point."""
    tails: Floats = density[:, ::-1].cumsum(axis=1)[:, ::-1] - density / 2
    return tails


def _height(tails: Floats, places: Floats, stretches: Floats, weights: Floats) -> Floats:
    """Of each row at its own place, in grid steps, averaged over these stretches of the grid."""
    rows, end = np.arange(len(tails))[:, None], tails.shape[1] - 1
    position = np.minimum(places[:, None] * stretches, end - 1e-9)
    cell = position.astype(np.int64)
    left, right = tails[rows, cell], tails[rows, cell + 1]
    heights: Floats = (left + (right - left) * (position - cell)) @ weights
    return heights


def _crossings(tails: Floats, share: float, stretches: Floats, weights: Floats) -> Floats:
    """Where each row has fallen to this share of its start, in grid steps."""
    tails = tails / tails[:, :1]
    low, high = np.zeros(len(tails)), np.full(len(tails), (tails.shape[1] - 1) / stretches[0])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = _height(tails, middle, stretches, weights) > share
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
