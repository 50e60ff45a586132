"""The warnings of a scan's points, each once, with where it is given."""

import itertools
from collections.abc import Iterator, Sequence

from hepulim._base.cautions import Caution
from hepulim._config.analysis import Analysis, ScanPlan
from hepulim._results import Point
from hepulim._text.numbers import spelt

_MOST_RANGES = 4


def recurring(
    analysis: Analysis, plan: ScanPlan, points: Sequence[Point]
) -> Iterator[tuple[object, Caution]]:
    """By channel and kind, in the words of the first point."""
    found: dict[tuple[str | None, object], dict[int, Caution]] = {}
    for i, (point, own) in enumerate(zip(points, plan.points, strict=True)):
        general = [each for each in own.warnings if each not in analysis.warnings]
        general += point.combined.cautions if point.combined else ()
        named = [(name, each) for name, ours in point.channels.items() for each in ours.cautions]
        for name, each in (*named, *((None, each) for each in general)):
            found.setdefault((name, each.kind), {}).setdefault(i, each)
    for (name, kind), given in found.items():
        index, first = next(iter(given.items()))
        where = f"{name}, at" if name and len(analysis.channels) > 1 else "At"
        where += f" {plan.parameter} = {_ranges(points, [*given])}"
        if any(each.text != first.text for each in given.values()):
            where += f" (here {spelt(points[index].value)})"
        yield (name, kind), first.within(where)


def _ranges(points: Sequence[Point], indices: list[int]) -> str:
    runs = [
        [spelt(points[index].value) for _, index in run]
        for _, run in itertools.groupby(enumerate(indices), lambda pair: pair[1] - pair[0])
    ]
    if len(runs) > _MOST_RANGES:
        return f"{runs[0][0]} to {runs[-1][-1]}, at {len(indices)} of the points"
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)
