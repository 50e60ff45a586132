"""What release 0.1.0 offered and wrote, against the present code."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import PROJECT

import hepulim

RELEASE = PROJECT / "tests/stored/release_0_1"
RESULTS = sorted(RELEASE.glob("written/*.json"))


@pytest.fixture(autouse=True)
def _released_clone(_in_scratch_folder):
    shutil.copytree(RELEASE / "configs", "configs")
    shutil.copytree(PROJECT / "examples/ntuples", "examples/ntuples")


def stored_here(path):
    Path("results.json").write_text(path.read_text().replace("/analysis", Path.cwd().as_posix()))
    stored = json.loads(Path("results.json").read_text())
    del stored["provenance"]["versions"], stored["provenance"]["outputs"]
    for file in stored["provenance"]["files"]:
        if stored["provenance"]["config"]["blind"] and "data" in Path(file["path"]).name:
            file |= {"entries": None, "size": None, "uuid": None}  # they gave the count away
    return stored


def assert_kept(old, new, where="results"):
    """Keys may have been added, and nothing else has changed."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_kept(value, new[key], f"{where}.{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where}[{index}]")
    elif isinstance(old, float):
        # pyhf's minimiser stops at slightly different points on different machines.
        assert new == pytest.approx(old, rel=1e-4 if "cls" in where else 1e-9, abs=0), where
    else:
        assert new == old, where


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_the_configs_give_the_stored_results(path):
    config = f"configs/{path.stem.removesuffix('_unblinded')}.yaml"
    found = hepulim.run(config, unblind="unblinded" in path.stem)
    assert_kept(stored_here(path), found.to_dict())


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_the_stored_results_are_redone(path):
    assert_kept(stored_here(path), hepulim.run("results.json").to_dict())


def test_the_config_on_real_data_runs(data, monkeypatch):
    monkeypatch.setenv("ATLAS_4LEP", str(data))
    assert list(hepulim.run("configs/atlas_four_leptons.yaml").channels) == ["4e", "2e2mu", "4mu"]


def test_the_script_of_public_names_runs():
    subprocess.run([sys.executable, RELEASE / "public_names.py"], check=True)
