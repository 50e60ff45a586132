"""Whether the events of the control regions lie as a model says. All are likelihood-ratio tests."""

import numpy as np
import scipy

from hepulim._base.cautions import Caution
from hepulim._stats.numerics.series import Floats, Ints

THREE_SIGMA = 0.00135
_FEWEST_PER_BIN = 8


def independence(table: Ints) -> float:
    """The p-value that two rows of slices have one distribution; 1 with too few events to tell."""
    groups = min(int(table.sum(axis=1).min()) // 5, 4)
    merged = np.add.reduceat(table, even_groups(table.sum(axis=0), groups), axis=1)
    if merged.shape[1] < 2:
        return 1.0
    expected = np.outer(merged.sum(axis=1), merged.sum(axis=0)) / merged.sum()
    return _p_value(merged, np.log(expected), merged.shape[1] - 1)


def even_groups(counts: Ints, groups: int) -> Ints:
    """The first slices of up to so many groups, with about equal counts and none empty."""
    running = counts.cumsum()
    ends = np.unique(running.searchsorted(running[-1] * np.arange(1, groups) / groups))
    return np.concatenate([[0], ends[running[ends] < running[-1]] + 1])


def fit_quality(counts: Ints, log_shares: Floats, windows: int) -> float:
    """The p-value of equal slices under a fitted slope; 1 with too few events to tell."""
    total = int(counts.sum())
    parts = max((n for n in (2, 4, 8) if total >= _FEWEST_PER_BIN * n * windows), default=1)
    if parts * windows < 3 or total < _FEWEST_PER_BIN:
        return 1.0
    merged = counts.reshape(parts * windows, -1).sum(axis=1)
    logs = np.logaddexp.reduce(log_shares.reshape(parts * windows, -1), axis=1)
    return _p_value(merged, logs + np.log(total), parts * windows - 2)


def misfit_caution(model: str, variable: str, p_value: float) -> Caution:
    size = f"p = {p_value:.2g}" if p_value > 1e-99 else "p < 1e-99"
    text = (
        f"{model} does not describe the sidebands of {variable} ({size}), so the estimate may be "
        "off. Look at the distribution. Move the sidebands closer or clear of any peak, or choose "
        "another background_shape."
    )
    return Caution("shape_misfit", text)


def _p_value(counts: Ints, log_expected: Floats, freedom: int) -> float:
    statistic = 2 * np.sum(scipy.special.xlogy(counts, counts) - counts * log_expected)
    return float(scipy.special.chdtrc(freedom, max(statistic, 0.0)))
