"""Counting all samples of an analysis, reading each file once."""

import itertools
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.progress import Progress, unwatched
from hepulim._config.analysis import Sample
from hepulim._config.paths import is_url, without_secrets
from hepulim._events.candidates import Candidates, events_of, joined
from hepulim._events.filling import fill
from hepulim._events.running import tasks
from hepulim._events.running.planning import Plan, plan_reading, tasks_of
from hepulim._events.running.workers import Workers, workers
from hepulim._events.tallying.census import Census, census_of
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import Array


@dataclass(frozen=True)
class InputFile:
    path: str
    tree: str
    entries: int
    size: int
    uuid: str


@dataclass(frozen=True)
class Counted:
    censuses: Mapping[Sample, Census]
    shared: Mapping[tuple[Sample, Sample], int]
    """The events that two compared samples both count."""
    files: tuple[InputFile, ...]


def check_samples(samples: Sequence[Sample]) -> dict[Sample, list[InputFile]]:
    """Each sample's files, checked without reading any event."""
    with workers(None, None, _local_files(samples)) as pool:
        plan = plan_reading(samples, (), pool, unwatched, count_small=False)
    return {
        s: [_described(plan.trees[i]) for i in own]
        for s, own in zip(samples, plan.order, strict=True)
    }


def count_samples(
    samples: Sequence[Sample],
    compared: Collection[Sample],
    *,
    jobs: int | None,
    scheduler: Any,
    progress: Progress,
) -> Counted:
    with workers(jobs, scheduler, _local_files(samples)) as pool:
        plan = plan_reading(samples, compared, pool, progress, count_small=True)
        summaries = _read(plan, pool, progress)

    censuses, events = {}, {}
    shared = sum((summary.shared for summary in summaries), Counter[tuple[int, int]]())
    for number, (sample, own) in enumerate(zip(samples, plan.order, strict=True)):
        tally = sum((summaries[index].tallies[number] for index in own), Tally())
        if sample.selection.event_id:
            grid = Grid(sample.binning)
            by_file = [joined(summaries[index].held.pop(number)) for index in own]
            found = joined(by_file)
            whole = events_of(found, sample.selection.choice)
            rest, chosen, cells = fill(grid, sample.selection, found, whole)
            if not sample.binning.blind:
                rest = replace(
                    rest, incidents=rest.incidents + Counter(scattered_event=_scattered(by_file))
                )
            tally += rest
            if sample in compared:
                events[number] = _event_ids(chosen.take(grid.counted[cells]))
        censuses[sample] = census_of(
            sample.binning, tally, _file_warnings(plan, number, sample.binning.blind)
        )
    for ours, theirs in itertools.combinations(events, 2):
        names = [[e.text for e in samples[each].selection.event_id] for each in (ours, theirs)]
        if names[0] == names[1] and set(plan.order[ours]) & set(plan.order[theirs]):
            shared[ours, theirs] = len(np.intersect1d(events[ours], events[theirs]))
    pairs = {(samples[i], samples[j]): count for (i, j), count in sorted(shared.items()) if count}
    return Counted(censuses, pairs, tuple(map(_described, plan.trees)))


def _read(plan: Plan, pool: Workers, progress: Progress) -> list[tasks.Summary]:
    """One summary per tree, added up in a fixed order, so that sums of weights are repeatable."""
    summaries = [tree.summary or tasks.Summary() for tree in plan.trees]
    work = [(index, task) for index, tree in enumerate(plan.trees) for task in tasks_of(tree)]
    done, total = 0, sum(tree.entries for tree in plan.trees if tree.chunks)
    results = pool.map(tasks.count, [(task,) for _, task in work])
    for (index, task), summary in zip(work, results, strict=True):
        summaries[index].absorb(summary)
        done += task.chunks[-1][1] - task.chunks[0][0]
        progress("Counting", done, total)
    return summaries


def _local_files(samples: Sequence[Sample]) -> int:
    """How many files there are, or 0 with any remote one: network clients do not survive a fork."""
    locations = {source.location for sample in samples for source in sample.sources}
    return 0 if any(map(is_url, locations)) else len(locations)


def _described(tree: tasks.TreePlan) -> InputFile:
    return InputFile(without_secrets(tree.location), tree.tree, tree.entries, tree.size, tree.uuid)


def _event_ids(candidates: Candidates) -> Array:
    """Each candidate's keys as one value."""
    keys = np.column_stack(candidates.keys)
    return keys.view(np.dtype((np.void, keys.itemsize * len(candidates.keys)))).ravel()


def _scattered(by_file: list[Candidates]) -> int:
    """The events found in several files, other than those that merely run over a file's end."""
    filled = [_event_ids(part) for part in by_file if len(part.entry)]
    if len(filled) < 2:
        return 0
    continued = [ours[0] == before[-1] for before, ours in itertools.pairwise(filled)]
    distinct = [np.unique(ids) for ids in filled]
    return sum(map(len, distinct)) - sum(continued) - len(np.unique(np.concatenate(distinct)))


def _file_warnings(plan: Plan, sample: int, blind: bool) -> list[Caution]:
    trees = [plan.trees[index] for index in plan.order[sample]]
    warnings = list(dict.fromkeys(r for tree in trees for own, r in tree.remarks if own == sample))
    empty = [without_secrets(tree.location) for tree in trees if not tree.entries]
    if empty and not blind:
        warnings.append(
            Caution("empty_tree", f"Files with an empty tree: {len(empty)}, such as {empty[0]}.")
        )
    seen: dict[tuple[str, str, int], tasks.TreePlan] = {}
    for tree in trees:
        if (first := seen.setdefault((tree.uuid, tree.tree, tree.size), tree)) is not tree:
            copies = " and ".join(without_secrets(each.location) for each in (first, tree))
            return [
                *warnings,
                Caution("copied_file", f"{copies} look like copies of one file. Both are counted."),
            ]
    return warnings
