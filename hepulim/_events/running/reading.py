"""Reading all samples' files, each once, and saying what they were."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.progress import Progress, unwatched
from hepulim._config.analysis import Sample
from hepulim._config.paths import is_url, without_secrets
from hepulim._events.running import tasks
from hepulim._events.running.planning import Plan, plan_reading, tasks_of
from hepulim._events.running.workers import Workers, workers
from hepulim._events.slices import Summary


@dataclass(frozen=True)
class InputFile:
    path: str
    tree: str
    entries: int
    size: int
    uuid: str


def check_samples(samples: Sequence[Sample]) -> dict[Sample, list[InputFile]]:
    """Each sample's files, checked without reading any event."""
    with workers(None, None, _local_files(samples)) as pool:
        plan = plan_reading(samples, (), pool, unwatched, count_small=False)
    return {
        s: [described(plan.trees[i]) for i in own]
        for s, own in zip(samples, plan.order, strict=True)
    }


def read_samples(
    samples: Sequence[Sample],
    compared: Collection[Sample],
    *,
    jobs: int | None,
    scheduler: Any,
    progress: Progress,
) -> tuple[Plan, list[Summary]]:
    with workers(jobs, scheduler, _local_files(samples)) as pool:
        plan = plan_reading(samples, compared, pool, progress, count_small=True)
        return plan, _read(plan, pool, progress)


def _read(plan: Plan, pool: Workers, progress: Progress) -> list[Summary]:
    """One summary per tree, added up in a fixed order, so that sums of weights are repeatable."""
    summaries = [tree.summary or Summary() for tree in plan.trees]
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


def described(tree: tasks.TreePlan) -> InputFile:
    return InputFile(without_secrets(tree.location), tree.tree, tree.entries, tree.size, tree.uuid)


def file_warnings(plan: Plan, sample: int, blind: bool) -> list[Caution]:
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
