"""How many cores this process was given. On a batch node, that is seldom all that it can see."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_VARIABLES = ("SLURM_CPUS_PER_TASK", "PYTHON_CPU_COUNT")


def available_cores() -> int:
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    stated = (int(text) for name in _VARIABLES if (text := os.environ.get(name, "")).isdecimal())
    return min(limit for limit in (visible or 1, *stated, *_quotas()) if limit > 0)


def _quotas() -> Iterator[int]:
    """Those of the process's control groups and their parents, in whole cores."""
    for folder in _group_folders():
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                yield math.ceil(int(quota) / int(period))


def _group_folders() -> Iterator[Path]:
    with contextlib.suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                top, group = (
                    _GROUPS / ("cpu" if controllers else ""),
                    PurePosixPath(name.strip("/")),
                )
                yield from (top / each for each in (group, *group.parents))
