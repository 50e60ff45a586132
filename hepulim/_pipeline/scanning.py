"""The points of a scan, solved from counts that are already there, and what they add up to."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._base.progress import Progress, unwatched
from hepulim._config.analysis import Analysis, ScanPlan
from hepulim._pipeline.exclusion import exclusions
from hepulim._pipeline.limits import predicted
from hepulim._pipeline.measurement import Measurement
from hepulim._pipeline.outcomes import Outcomes, outcomes_of
from hepulim._results import Point, Scan
from hepulim._stats.looking_elsewhere import attainable
from hepulim._text.numbers import spelt

if TYPE_CHECKING:
    from hepulim._events.counting import Counted

_MOST_RANGES = 4


def scanned(
    analysis: Analysis, plan: ScanPlan, counted: "Counted | None", progress: Progress
) -> tuple[Scan, list[Caution]]:
    solved, points = list[Outcomes](), list[Point]()
    for i, each in enumerate(plan.points):
        try:
            own = outcomes_of(each, counted, unwatched)
        except HepulimError as error:
            raise HepulimError(f"At {each.point}: {error}") from None
        # Copies leave the tables of weights behind, which would pile up.
        solved.append(replace(own, measurements=[replace(m) for m in own.measurements]))
        value, theory = each.parameters[plan.parameter], plan.theory[i] if plan.theory else None
        p_value = _combined_p_value(own)
        points.append(Point(value, own.channels, own.combined, theory, p_value))
        progress("Scanning", i + 1, len(plan.points))
    bound = None if analysis.blind else min(_global_p_value(analysis, solved, progress), 1.0)
    excluded = tuple(exclusions(analysis, points)) if plan.theory else ()
    folded = dict(_folded(analysis, plan, points))
    scan = Scan(plan.parameter, tuple(points), bound, excluded, plan.label, frozenset(folded))
    return scan, [*folded.values()]


def _sensitive(outcomes: Outcomes) -> list[Measurement]:
    return [each for each in outcomes.measurements if each.experiment.sensitivity]


def _combined_p_value(outcomes: Outcomes) -> float | None:
    if not outcomes.combined:
        return None
    first, *others = _sensitive(outcomes)
    return outcomes.combined.p_value if others else outcomes.channels[first.experiment.name].p_value


def _global_p_value(analysis: Analysis, solved: Sequence[Outcomes], progress: Progress) -> float:
    """A combination's p-value is taken as continuous, so it can attain the smallest itself."""
    if analysis.combine:
        local = [_combined_p_value(each) for each in solved]
        counting = [own[0] for each in solved if len(own := _sensitive(each)) == 1]
    else:
        local = [own.p_value for each in solved for own in each.channels.values()]
        counting = [own for each in solved for own in each.measurements]
    smallest = min(p for p in local if p is not None)
    total = smallest * (len(local) - len(counting))
    for done, each in enumerate(counting, 1):
        total += _attainable(replace(each), analysis.levels, smallest) if smallest else 0
        if total >= 1:
            break
        progress("Global p-value", done, len(counting))
    return total


def _attainable(measured: Measurement, levels: Sequence[float], smallest: float) -> float:
    compatibility = predicted(measured, levels).compatibility
    return attainable(lambda n: compatibility(n).p_value, measured.counts.observed or 0, smallest)


def _folded(
    analysis: Analysis, plan: ScanPlan, points: Sequence[Point]
) -> Iterator[tuple[object, Caution]]:
    """Each warning of the points once, in the words of the first, with where it is given."""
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
