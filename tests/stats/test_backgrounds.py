"""Every kind of background against reference values."""

import numpy as np
import pytest
from support import reference, write_tree

import hepulim


@pytest.mark.parametrize("case", reference("backgrounds.jsonl"))
def test_reference_values(case, request, monkeypatch):
    config = case["config"] | {"output": {"formats": []}}
    if "x" in case:
        config["data"] = {"files": write_tree("x.root", {"x": np.array(case["x"], float)})}
    elif "data" in config:
        monkeypatch.chdir(request.getfixturevalue("data"))
    found = hepulim.run(config).to_dict()["channels"]["config"]["limits"][0][case["key"]]
    assert found == pytest.approx(case["value"], rel=1e-3)
