"""The 95% limit of a datacard with even lnN lines, by drawing its sources from their priors.

Usage: python prior_sampling.py CARD      (prints the limit and its standard error)
"""

import sys
from pathlib import Path

import numpy as np

TARGET, BATCH, FEWEST_BATCHES = 1e-3, 2**12, 16
RATES = np.linspace(0, 1.5, 76)


def limit(likelihood: np.ndarray) -> float:
    fine = np.linspace(0, RATES[-1], 3001)
    density = np.exp(np.interp(fine, RATES, np.log(likelihood)))
    below = density.cumsum() - (density + density[0]) / 2
    return float(np.interp(0.95 * below[-1], below, fine))


def main(card: Path) -> None:
    lines = [words for line in card.read_text().splitlines() if len(words := line.split()) > 1]
    last = {words[0]: words[1:] for words in lines}
    bins = next(words[1:] for words in lines if words[0] == "bin")
    counts, nominal = np.array(last["observation"], float), np.array(last["rate"], float)
    in_bin, is_signal = np.equal.outer(last["bin"], bins), np.array(last["process"], int) <= 0
    widths = np.log([[float(k.replace("-", "1")) for k in w[2:]] for w in lines if w[1] == "lnN"])
    generator, batches, limits, error = np.random.default_rng(1), [], list[float](), np.inf
    while len(limits) < FEWEST_BATCHES or error > TARGET * np.mean(limits):
        yields = nominal * np.exp(generator.standard_normal((BATCH, len(widths))) @ widths)
        signal, background = (yields * is_signal) @ in_bin, (yields * ~is_signal) @ in_bin
        means = RATES[:, None, None] * signal + background
        batches.append(np.exp((counts * np.log(means) - means).sum(axis=2)).mean(axis=1))
        limits.append(limit(batches[-1]))
        error = np.std(limits) / np.sqrt(max(len(limits) - 1, 1))
    print(limit(np.mean(batches, axis=0)), error)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
