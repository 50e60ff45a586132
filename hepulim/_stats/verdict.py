"""Whether asymptotic CLs and λ agree, and if not, whether we know why.

The thresholds come from the grid in benchmarks/method_grid.py; docs/comparing.md shows it.
"""

import math
from dataclasses import dataclass

from scipy.special import ndtri

from hepulim._stats.backgrounds.base import Background

AGREEMENT = 0.05
FEW_EVENTS = 20


@dataclass(frozen=True)
class Verdict:
    ratio: float
    """CLs / λ."""
    kind: str
    """agree, few_events, boundary, different_model or unexpected."""
    text: str


def judge(ratio: float, observed: int, background: Background, cl: float) -> Verdict:
    if abs(ratio - 1) <= AGREEMENT:
        return Verdict(ratio, "agree", f"they agree within {AGREEMENT:.0%}")
    known = "they differ for a known reason"
    if left_out := background.omitted("poisson"):
        return Verdict(ratio, "different_model", f"{known}: CLs leaves out {left_out[0]}")
    # No outcome on the grid strays further, either way, than zero observed does.
    at_zero = 0.99 * ndtri((1 + cl) / 2) ** 2 / -math.log1p(-cl) / 2
    if at_zero <= ratio <= 1 / at_zero:
        boundary = is_at_boundary(observed, background)
        if has_few_events(observed, background) and not (boundary and ratio > 1):
            return Verdict(ratio, "few_events", f"{known}: too few events for asymptotic formulae")
        if boundary:
            return Verdict(ratio, "boundary", f"{known}: the estimate is at the boundary at zero")
    return Verdict(ratio, "unexpected", "they differ unexpectedly; compare with cls_toys")


def has_few_events(observed: int, background: Background) -> bool:
    return min(observed, *(part.fewest_events for part in background.parts)) < FEW_EVENTS


def is_at_boundary(observed: int, background: Background) -> bool:
    surplus = observed - background.estimate
    return any(part.is_at_boundary(surplus + part.estimate) for part in background.parts)
