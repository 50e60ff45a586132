"""Long sums of positive terms, held as logarithms, at a cost far below their length."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Term = Callable[[Any, Ints], Floats]
"""The logarithm of a term, from a column of row values and a matrix of summation indices."""

_NEGLIGIBLE = 45.0
_SHORT = 256
_BLOCK = 2**16
_ZOOM = np.arange(33)
_STRIDES = 96
_NODES = (1 + chebyshev.chebpts2(25)) / 2
_DEGREE = 12


def log_total(logs: Floats) -> Floats:
    """`scipy.special.logsumexp` over the last axis, without its overhead on short arrays."""
    peak = np.maximum(logs.max(axis=-1, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        total: Floats = np.log(np.exp(logs - peak).sum(axis=-1)) + peak[..., 0]
    return total


def log_sums(term: Term, rows: NDArray[Any], last: int | Ints) -> Floats:
    """log Σ exp(term(row, i)) over i = 0..last, for each row.

    The terms of a long sum must rise to one peak, or peak at the ends, as products of
    log-concave distributions do. Only those near the peak are visited.
    """
    if isinstance(last, int) and last < _SHORT and len(rows) * last < _BLOCK:
        return log_total(term(rows[:, None], np.arange(last + 1)[None, :]))
    ends = np.broadcast_to(last, rows.shape)
    if ends.max() < _SHORT:
        return _sum_every(term, rows, np.zeros_like(ends), ends, 1)
    low, high = _peak_window(term, rows, ends)

    # A smooth peak clear of both ends sums to the same value at any small stride.
    stride = np.maximum((high - low) // _STRIDES, 1)
    even = _sum_every(term, rows, low, high, 2 * stride)
    odd = _sum_every(term, rows, np.minimum(low + stride, high), high, 2 * stride)
    sums = np.logaddexp(even, odd) + np.log(stride)
    with np.errstate(invalid="ignore"):
        smooth = (low > 0) & (high < ends) & (np.abs(even - odd) < 1e-7)
    if not smooth.all():
        sums[~smooth] = _sum_every(term, rows[~smooth], low[~smooth], high[~smooth], 1)
    return sums


def _peak_window(term: Term, rows: NDArray[Any], last: Ints) -> tuple[Ints, Ints]:
    """For each row, a range of indices outside which the terms are negligible."""
    low, high = np.zeros_like(last), last
    each, steps = np.arange(len(rows)), len(_ZOOM) - 1
    while True:
        span = high - low
        grid = low[:, None] + span[:, None] * _ZOOM // steps
        logs = term(rows[:, None], grid)
        matters = logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE
        low = grid[each, np.maximum(matters.argmax(axis=1) - 1, 0)]
        high = grid[each, np.minimum(steps - matters[:, ::-1].argmax(axis=1) + 1, steps)]
        if np.all((2 * (high - low) >= span) | (high - low <= steps)):
            return low, high


def _sum_every(term: Term, rows: NDArray[Any], low: Ints, high: Ints, stride: int | Ints) -> Floats:
    strides = np.broadcast_to(stride, rows.shape)
    lengths = (high - low) // strides + 1
    batch = max(_BLOCK // int(lengths.max()), 1)
    sums = np.empty(len(rows))
    for start in range(0, len(rows), batch):
        part = slice(start, start + batch)
        indices = low[part, None] + strides[part, None] * np.arange(lengths[part].max())
        logs = term(rows[part, None], np.minimum(indices, high[part, None]))
        sums[part] = log_total(np.where(indices <= high[part, None], logs, -np.inf))
    return sums


def tabulate(
    function: Callable[[Ints], Floats], top: int, size: float, floor: float = -np.inf
) -> Floats:
    """A costly, smooth function at 0..top: exact on short stretches, polynomials on long ones.

    A polynomial is accepted where it matches twice as many exact values as it has
    coefficients, to within the rounding of log(size!), the largest number behind them.
    Where the values fall below `floor` on the way down to 0, a straight line stands for the rest.
    """
    if top < _SHORT:
        return function(np.arange(top + 1))
    tolerance = 1e-10 + 1e-15 * size * np.log(size)
    values = np.empty(top + 1)
    # Weights bend ever more sharply towards 0, so no piece that starts there would be accepted.
    ends = [top >> halvings for halvings in range((top // _SHORT).bit_length() + 1)]
    pending = [(0, ends[-1]), *((low + 1, high) for low, high in itertools.pairwise(ends[::-1]))]
    while pending:
        low, high = pending.pop()
        if high - low < _SHORT:
            values[low : high + 1] = function(np.arange(low, high + 1))
            continue
        nodes = np.rint(low + (high - low) * _NODES).astype(np.int64)
        exact = function(nodes)
        fit = chebyshev.Chebyshev.fit(nodes, exact - exact[0], _DEGREE) + exact[0]
        if np.all(np.abs(fit(nodes) - exact) < tolerance + 1e-14 * np.abs(exact)):
            for start in range(low, high + 1, _BLOCK // 4):
                stop = min(start + _BLOCK // 4, high + 1)
                values[start:stop] = fit(np.arange(start, stop))
            if values[low] < floor and (slope := values[low + 1] - values[low]) > 0:
                values[:low] = values[low] - slope * np.arange(low, 0, -1)
                break
        else:
            middle = (low + high) // 2
            pending += [(low, middle), (middle + 1, high)]
    return values
