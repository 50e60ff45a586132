"""Simulate the ntuples in examples/ntuples. They are toys, and describe no real experiment.

Usage: python examples/simulate.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import uproot
from numpy.typing import NDArray

Branches = dict[str, NDArray[Any]]

TAU_MASS, BEAM_ENERGY = 1.777, 5.29


def dimuons(rng: np.random.Generator, events: int, peak: float | None = None) -> Branches:
    """A gently falling mass spectrum, or a narrow peak."""
    mass = 20 + rng.exponential(40, events) if peak is None else rng.normal(peak, 0.4, events)
    return {
        "mass": mass,
        "pt1": 15 + rng.exponential(20, events),
        "pt2": 5 + rng.exponential(15, events),
        "charge1": np.ones(events, np.int32),
        "charge2": rng.choice(np.array([-1, -1, -1, 1], np.int32), events),
    }


def diphotons(rng: np.random.Generator, events: int) -> Branches:
    """A steeply falling mass spectrum, and an isolation that does not depend on it."""
    return {"mass": 200 + rng.exponential(40, events), "isolation": rng.exponential(3, events)}


def weighted(rng: np.random.Generator, branches: Branches) -> Branches:
    return branches | {"weight": rng.normal(1, 0.2, len(branches["mass"]))}


def taus(rng: np.random.Generator, events: int, lepton: int | None = None) -> Branches:
    """Background flat in mass and energy, or a signal with this lepton. One row per candidate."""
    event = np.arange(events).repeat(rng.choice([1, 2], events, p=[0.9, 0.1]))
    rows = len(event)
    is_signal = (np.diff(event, prepend=-1) > 0) & (lepton is not None)
    peak = rng.normal((TAU_MASS, BEAM_ENERGY), (0.008, 0.035), (rows, 2))
    flat = rng.uniform((1.66, BEAM_ENERGY - 0.5), (1.90, BEAM_ENERGY + 0.5), (rows, 2))
    mass, energy = np.where(is_signal[:, None], peak, flat).astype(np.float32).T
    leptons = rng.choice([11, 13], events) if lepton is None else np.full(events, lepton)
    return {
        "run": (1 + event // 100).astype(np.int32),
        "event": (event % 100).astype(np.int32),
        "lepton": leptons[event].astype(np.int32),
        "M": mass,
        "E": energy,
        "E_beam": np.full(rows, BEAM_ENERGY, np.float32),
        "nTracks": rng.choice(np.array([2, 4], np.int32), events, p=[0.85, 0.15])[event],
        "cos_theta": rng.uniform(-1, 1, rows).astype(np.float32),
        "chi2": rng.chisquare(np.where(is_signal, 1, 6)).astype(np.float32),
    }


def dielectrons(rng: np.random.Generator, background: int, signal: int) -> Branches:
    """A falling mass spectrum and a peak at 135, with a score that tells them apart."""
    mass = np.append(80 + rng.exponential(45, background), rng.normal(135, 1.2, signal))
    score = np.append(rng.beta(1, 3, background), rng.beta(4, 1, signal))
    order = rng.permutation(background + signal)
    return {"m_ee": mass[order].astype(np.float32), "score": score[order].astype(np.float32)}


def main(folder: Path) -> None:
    rng = np.random.default_rng(412_475)
    samples = {
        "dimuon_data": dimuons(rng, 250),
        "dimuon_continuum_mc": weighted(rng, dimuons(rng, 1500)),
        "tau_data": taus(rng, 220),
        "tau_mu_gamma_mc": taus(rng, 1000, lepton=13),
        "tau_e_gamma_mc": taus(rng, 800, lepton=11),
        "diphoton_data": diphotons(rng, 1500),
        "dielectron_data": dielectrons(rng, background=6000, signal=14),
        "dielectron_135_mc": dielectrons(rng, background=0, signal=2000),
    }
    for name, branches in samples.items():
        with uproot.recreate(folder / f"{name}.root") as file:
            types = {branch: values.dtype for branch, values in branches.items()}
            file.mktree("events", types, title="Simulated toy events").extend(branches)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "ntuples")
