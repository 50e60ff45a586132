"""Where a scan's limits lie below the theory."""

import itertools
from collections.abc import Iterator, Sequence

from hepulim._base.geometry import Window, union
from hepulim._config.analysis import Analysis
from hepulim._results import Exclusion, Limit, Point


def exclusions(analysis: Analysis, points: Sequence[Point]) -> Iterator[Exclusion]:
    names = [None] if analysis.combine else [channel.name for channel in analysis.channels]
    for name, (level, cl) in itertools.product(names, enumerate(analysis.levels)):
        outcomes = (point.combined or point.channels[name or ""] for point in points)
        rates = (_rates(each.limits[level], analysis.output.lead) for each in outcomes)
        observed, expected = (_ranges(points, own) for own in zip(*rates, strict=True))
        yield Exclusion(name, cl, None if analysis.blind else observed, expected)


def _rates(limit: Limit, lead: str) -> tuple[float | None, float | None]:
    """The observed and the median expected one. Most methods have none for a combination."""
    band = limit.rate_bands.get(lead, limit.expected_rate)
    return limit.rates.get(lead, limit.rate), band[2] if band else None


def _ranges(points: Sequence[Point], rates: Sequence[float | None]) -> tuple[Window, ...]:
    """Between two points, the limit and the theory are both taken as straight."""
    margins = [
        (point.value, None if rate is None or point.theory is None else point.theory - rate)
        for point, rate in zip(points, rates, strict=True)
    ]
    pieces = [(at, at) for at, margin in margins if margin is not None and margin > 0]
    for (low, first), (high, last) in itertools.pairwise(margins):
        if first is None or last is None or max(first, last) <= 0:
            continue
        crossing = low + (high - low) * first / (first - last) if min(first, last) <= 0 else low
        pieces.append((low if first > 0 else crossing, high if last > 0 else crossing))
    return union(pieces)
