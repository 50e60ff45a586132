"""Time combinations against a small run, in turns. Linux and macOS only.

Usage: python benchmarks/combinations.py

Times are CPU seconds, the median of five turns. The first table is of whole processes, with
every channel's limits and the expected bands, and without figures. The second is of one more
`hepulim.run` in a running process, as in a scan.
"""

import itertools
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hepulim

TURNS = 5
SMALL = {"counts": {"observed": 2, "sideband": 4}, "alpha": 0.5}
OUTPUT = {"output": {"formats": ["csv"]}}
Config = dict[str, Any]


def combination(channels: int, background: int, is_uncertain: bool) -> Config:
    """Background only. The uncertainties are 10% in each channel, and 3% on all."""
    generator = np.random.default_rng(1)

    def factor(value: float, percent: int) -> Config:
        return {"value": value, "uncertainty": f"{percent * is_uncertain}%"}

    def channel() -> Config:
        observed, sideband = generator.poisson([background, 2 * background]).tolist()
        return {
            "counts": {"observed": observed, "sideband": sideband},
            "alpha": 0.5,
            "factors": {"efficiency": factor(generator.uniform(0.1, 0.5), 10)},
        }

    return {
        "combine": channels > 1,
        "factors": {"luminosity": factor(100, 3)},
        "channels": {f"c{i}": channel() for i in range(channels)},
    }


def whole_process(config: Config) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(json.dumps(config | OUTPUT))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-m", "hepulim", "run", "config.yaml"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def one_more_call(config: Config) -> float:
    start = time.process_time()
    hepulim.run(config | OUTPUT)
    return time.process_time() - start


def report(measure: Callable[[Config], float], sizes: list[tuple[int, int]]) -> None:
    jobs: Mapping[str, Callable[[], float]] = {"a small run": partial(whole_process, SMALL)} | {
        f"{channels} of {events:,} events, {'uncertain' if unsure else 'exact'} factors": partial(
            measure, combination(channels, events, unsure)
        )
        for (channels, events), unsure in itertools.product(sizes, (False, True))
    }
    turns = [[job() for job in jobs.values()] for _ in range(TURNS)]
    medians = [statistics.median(each) for each in zip(*turns, strict=True)]
    print("| Channels | Seconds | Small runs |\n|---|---|---|")
    for name, seconds in zip(jobs, medians, strict=True):
        print(f"| {name} | {seconds:.3f} | {seconds / medians[0]:.2f} |")
    print(flush=True)


if __name__ == "__main__":
    report(whole_process, [(5, 1000), (50, 3), (50, 1000), (100, 1000)])
    report(one_more_call, [(1, 10**4), (1, 10**5), (2, 3), (3, 3), (3, 1000), (3, 10**5)])
