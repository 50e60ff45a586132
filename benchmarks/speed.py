"""Time hepulim beside its peers in one run, and check that they agree. Linux only.

Usage: python benchmarks/speed.py [JOB...]      (needs ROOT: pip install root==0.1a12)

The input, about 4 GB, is written to benchmarks/input on first use. Times are of whole
processes, the median of five runs; memory is the peak of the largest process.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
INPUT = Path(os.environ.get("HEPULIM_BENCHMARK_INPUT", HERE / "input")).absolute()
REPEATS = 5

FLAT = {
    "cut": "nTracks == 2 && pt > 0.5",
    "regions": [
        {"variable": "M", "signal": [1.76, 1.80], "sidebands": [[1.70, 1.74], [1.82, 1.86]]},
        {"variable": "dE", "signal": [-0.1, 0.1], "sidebands": [[-0.4, -0.2], [0.2, 0.4]]},
    ],
}
JAGGED = {
    "cut": "Sum$(Jet_pt > 30 && abs(Jet_eta) < 2.4) >= 2",
    "regions": [{"variable": "MET_pt", "signal": [110, 130], "sidebands": [[90, 110], [130, 150]]}],
}


@dataclass(frozen=True)
class Timing:
    seconds: float
    mebibytes: float
    counts: list[int]


def execute(*arguments: object) -> tuple[float, float, str]:
    """A Python process's seconds, peak memory and output."""
    command = [sys.executable, "-W", "ignore", *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[:6]} failed: {output}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, output


def files(name: str) -> list[Path]:
    if not (INPUT / name).exists():
        execute(HERE / "generate.py", INPUT, name)
    return sorted((INPUT / name).glob("*.root"))


def is_jagged(name: str) -> bool:
    return name in ("jagged", "rntuple")


def ours(name: str, channels: int = 1, **keys: object) -> Timing:
    config: dict[str, Any] = {
        "data": {"files": str(files(name)[0].with_name("*.root"))},
        **(JAGGED if is_jagged(name) else FLAT),
        "output": {"formats": ["latex"]},
        "channels": {"0": {}}
        | {str(i): {"cut": f"nTracks == 2 && pt > {0.5 + i / 20}"} for i in range(1, channels)},
        **keys,
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.yaml").write_text(json.dumps(config))
        seconds, peak, _ = execute("-m", "hepulim", "run", Path(folder, "job.yaml"), "--quiet")
        found = json.loads(Path(folder, "results/results.json").read_text())["channels"]["0"]
    counts = [found[key] for key in ("observed", "sideband", "corner") if found[key] is not None]
    return Timing(seconds, peak, counts)


def peer(script: str, name: str) -> Timing:
    selection = "jagged" if is_jagged(name) else "flat"
    seconds, peak, output = execute(HERE / "peers" / f"{script}.py", selection, *files(name))
    return Timing(seconds, peak, [int(word) for word in output.split()])


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def compare(name: str, other_name: str, other: Callable[[], Timing], same: bool = True) -> None:
    """The two take turns, so that a drift in the machine's speed hits both alike."""
    pairs = [(ours(name), other()) for _ in range(REPEATS)]
    for mine, theirs in pairs:
        if same and mine.counts != theirs.counts:
            raise SystemExit(f"{name}: {other_name} counts {theirs.counts}, hepulim {mine.counts}")
    first, second = (
        f"{statistics.median(t.seconds for t in side):.2f} s, "
        f"{max(t.mebibytes for t in side):.0f} MiB"
        for side in zip(*pairs, strict=True)
    )
    ratio = statistics.median(theirs.seconds / mine.seconds for mine, theirs in pairs)
    row(name, first, other_name, second, f"{ratio:.1f}")


def against_rdataframe(name: str) -> None:
    compare(name, "RDataFrame", partial(peer, "rdataframe", name))


def flat() -> None:
    against_rdataframe("flat")
    compare("flat", "plain uproot", partial(peer, "plain_uproot", "flat"))


def flat_x10() -> None:
    against_rdataframe("flat_x10")
    compare("flat", "hepulim, ten times the entries", partial(ours, "flat_x10"), same=False)


def ten_channels() -> None:
    compare("flat", "hepulim, ten channels", partial(ours, "flat", 10))


def scan() -> None:
    """The windows slide along M; at the parameter's own value they are those of `flat`."""
    axis = {
        "variable": "M",
        "signal": ["mass - 0.02", "mass + 0.02"],
        "sidebands": [["mass - 0.08", "mass - 0.04"], ["mass + 0.04", "mass + 0.08"]],
    }
    keys = {
        "parameters": {"mass": 1.78},
        "regions": [axis, FLAT["regions"][1]],
        "scan": {"parameter": "mass", "values": {"from": 1.68, "to": 1.879, "step": 0.001}},
    }
    compare("flat", "hepulim, 200 points", partial(ours, "flat", 1, **keys))


def limits() -> None:
    from hepulim import upper_limit

    _, _, output = execute(HERE / "peers" / "roostats.py")
    theirs = [map(float, line.split()[1:]) for line in output.splitlines() if line[:6] == "result"]
    for name, (value, seconds), corner, beta in zip(
        ("1D", "2D"), theirs, (0, 4), (0, 0.25), strict=True
    ):
        small = partial(upper_limit, 2, 4, 0.5, corner=corner, beta=beta)
        if not math.isclose(small(), value, rel_tol=1e-3):
            raise SystemExit(f"{name}: RooStats finds {value}, hepulim {small()}")
        each = min(timeit.repeat(small, number=200, repeat=REPEATS)) / 200
        peer_time = f"{seconds:.2f} s"
        row(
            f"one limit, {name}",
            f"{each * 1e6:.0f} µs",
            "RooStats",
            peer_time,
            f"{seconds / each:.0f}",
        )
        sideband, corners = (3 * 10**6, 2 * 10**6) if beta else (2 * 10**6, 0)
        large = partial(upper_limit, 10**6, sideband, 0.5, corner=corners, beta=beta)
        each = min(timeit.repeat(large, number=1, repeat=REPEATS))
        row(
            f"{name} at 10⁶ events",
            f"{each * 1e3:.0f} ms",
            "RooStats, 2 events",
            peer_time,
            f"{seconds / each:.0f}",
        )


JOBS: dict[str, Callable[[], None]] = {
    "flat": flat,
    **{n: partial(against_rdataframe, n) for n in ("jagged", "rntuple", "small_files", "tiny")},
    "flat_x10": flat_x10,
    "ten_channels": ten_channels,
    "scan": scan,
    "limits": limits,
}

if __name__ == "__main__":
    print("| Job | hepulim | Peer | Its time | Peer / hepulim |\n|---|---|---|---|---|")
    for job in sys.argv[1:] or JOBS:
        JOBS[job]()
