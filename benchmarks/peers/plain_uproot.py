"""The flat counts by a plain `uproot.iterate` loop. Arguments: flat FILE..."""

import sys
from typing import Any

import numpy as np
import uproot


def within(values: Any, *windows: tuple[float, float]) -> Any:
    return np.logical_or.reduce([(low <= values) & (values < high) for low, high in windows])


counts = np.zeros(3, np.int64)
trees = dict.fromkeys(sys.argv[2:], "events")
for chunk in uproot.iterate(trees, ["M", "dE", "pt", "nTracks"], library="np"):
    kept = (chunk["nTracks"] == 2) & (chunk["pt"] > 0.5)
    mass, energy = (chunk[name][kept].astype(np.float64) for name in ("M", "dE"))
    mass_in, mass_out = within(mass, (1.76, 1.80)), within(mass, (1.70, 1.74), (1.82, 1.86))
    energy_in, energy_out = within(energy, (-0.1, 0.1)), within(energy, (-0.4, -0.2), (0.2, 0.4))
    sidebands = (mass_in & energy_out) | (mass_out & energy_in)
    counts += [np.count_nonzero(m) for m in (mass_in & energy_in, sidebands, mass_out & energy_out)]
print(*counts)
