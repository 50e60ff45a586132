"""A bound on the chance of a p-value as small as the smallest, anywhere in a scan."""

import bisect
from collections.abc import Callable

from hepulim._stats.numerics.mixtures import MAX_EVENTS


def attainable(p_value: Callable[[int], float], observed: int, smallest: float) -> float:
    """The largest p-value at or below `smallest` that any count can give.

    The observed count's is at least `smallest`, so the search starts there.
    """

    def is_rare(count: int) -> bool:
        return p_value(count) <= smallest * (1 + 1e-9)  # a tie must not be lost to rounding

    low, high = observed, observed
    while not is_rare(high):
        low, high = high + 1, 2 * high - observed + 1
        if high >= MAX_EVENTS:
            return smallest
    return p_value(bisect.bisect_left(range(high), True, low, key=is_rare))
