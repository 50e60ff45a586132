"""Measure asymptotic CLs / λ on a grid of counts. The verdict's thresholds come from this.

Usage: python benchmarks/method_grid.py
"""

import itertools
from collections import Counter, defaultdict

from hepulim import upper_limit
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.fitting.asymptotics import asymptotic_limit
from hepulim._stats.verdict import has_few_events, is_at_boundary, judge

COUNTS = (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 300)
CORNERS = (0, 2, 10, 30, 100)
GEOMETRIES = ((0.1, 0), (0.25, 0), (0.5, 0), (1, 0), (2, 0), (0.5, 0.25), (1, 1), (2, 4))
LEVELS = (0.68, 0.9, 0.95, 0.99)


def main() -> None:
    ratios: defaultdict[str, defaultdict[float, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    verdicts = Counter[str]()
    for observed, sideband, (alpha, beta) in itertools.product(COUNTS, COUNTS, GEOMETRIES):
        for corner, cl in itertools.product(CORNERS if beta else [0], LEVELS):
            background = Background((Linear.of(sideband, alpha, corner, beta),))
            ours = upper_limit(observed, sideband, alpha, corner=corner, beta=beta, cl=cl)
            ratio = asymptotic_limit(background.profile(observed), cl) / ours
            kind = "few events" if has_few_events(observed, background) else "neither"
            ratios["boundary" if is_at_boundary(observed, background) else kind][cl].append(ratio)
            verdicts[judge(ratio, observed, background, cl).kind] += 1
    print("| Case | Points |", " | ".join(f"{cl:.0%}" for cl in LEVELS), "|")
    for kind, by_level in sorted(ratios.items()):
        spans = (f"{min(each):.2f} to {max(each):.2f}" for each in by_level.values())
        print(f"| {kind} | {len(by_level[LEVELS[0]])} |", " | ".join(spans), "|")
    print(dict(verdicts))


if __name__ == "__main__":
    main()
