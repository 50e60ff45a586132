"""The files that `hepulim init` writes."""

import tempfile
from importlib import resources
from pathlib import Path

import numpy as np
import uproot

from hepulim._config.schema.model import json_schema


def starter_files() -> dict[str, bytes]:
    return {
        "config.yaml": resources.files(__name__).joinpath("config.yaml").read_bytes(),
        "simulated.root": _simulated_ntuple(),
        "hepulim.schema.json": json_schema().encode(),
    }


def _simulated_ntuple(events: int = 150) -> bytes:
    """A flat background and no signal."""
    generator = np.random.default_rng(1998)
    branches = {
        "mass": generator.uniform(100, 150, events),
        "pt": generator.exponential(20, events),
        "charge": generator.choice(np.array([-2, 0, 0, 2], np.int32), events),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "simulated.root")
        with uproot.recreate(path) as file:
            types = {name: values.dtype for name, values in branches.items()}
            file.mktree("events", types, title="Simulated by hepulim init").extend(branches)
        return path.read_bytes()
