"""Checking every file, tree and branch, and cutting the reading into tasks."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from hepulim._base.errors import refuse_all
from hepulim._base.progress import Progress
from hepulim._config.analysis import Sample
from hepulim._config.paths import without_secrets
from hepulim._events.running.tasks import TreePlan, Use, survey
from hepulim._events.running.workers import Workers


@dataclass(frozen=True)
class Plan:
    trees: list[TreePlan]
    """Each tree once, however many samples use it."""
    order: list[list[int]]
    """For each sample, its trees in the order of its files."""


def plan_reading(
    samples: Sequence[Sample],
    compared: Collection[Sample],
    pool: Workers,
    progress: Progress,
    *,
    count_small: bool,
) -> Plan:
    """Refuses with all the problems of all the files."""
    files: dict[str, tuple[str, list[Use]]] = {}
    for number, sample in enumerate(samples):
        for position, source in enumerate(sample.sources):
            use = Use(
                number, sample.selection, sample.binning, sample in compared, position, source.tree
            )
            files.setdefault(source.identity, (source.location, []))[1].append(use)

    trees, problems = [], dict[str, str]()
    outcomes = pool.map(survey, [(*file, count_small) for file in files.values()])
    for done, ((location, _), outcome) in enumerate(zip(files.values(), outcomes, strict=True), 1):
        progress("Checking files", done, len(files))
        shown = without_secrets(location)
        for each in outcome:
            if isinstance(each, TreePlan):
                trees.append(each)
            else:  # every broken file is named, but a mistake in the config is told once
                problems.setdefault(
                    each if each.startswith(shown) else each.replace(shown, ""), each
                )
    refuse_all(problems.values())

    order = [[0] * len(sample.sources) for sample in samples]
    for index, tree in enumerate(trees):
        for use in tree.uses:
            order[use.sample][use.position] = index
    return Plan(_with_entry_numbers(trees, order), order)


def _with_entry_numbers(trees: list[TreePlan], order: list[list[int]]) -> list[TreePlan]:
    """Entry$ runs on through the files of a sample, as in a TChain."""
    starts = [
        list(itertools.accumulate((trees[i].entries for i in own), initial=0)) for own in order
    ]

    def numbered(use: Use) -> Use:
        own = starts[use.sample]
        return replace(use, first_entry=own[use.position], sample_entries=own[-1])

    return [replace(tree, uses=tuple(map(numbered, tree.uses))) for tree in trees]


def tasks_of(tree: TreePlan) -> list[TreePlan]:
    """Runs of chunks, each worth opening the file for. They do not depend on the workers."""
    runs: list[list[tuple[int, int]]] = []
    for start, stop in tree.chunks:
        if not runs or start - runs[-1][0][0] >= tree.entries_per_task:
            runs.append([])
        runs[-1].append((start, stop))
    return [replace(tree, chunks=tuple(run)) for run in runs]
