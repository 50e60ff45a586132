"""The manual's commands, configs and code, and the example configs."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import awkward as ak
import jsonschema
import pytest
import uproot
import yaml
from support import PROJECT, compile_latex, needs_latex, succeeds

import hepulim
from hepulim._config.outputs import COLUMNS, FORMATS
from hepulim._config.schema import model, quantities
from hepulim._config.schema.data import Data
from hepulim._expressions.functions import FUNCTIONS, SPECIAL_ARITIES

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:as\s+`([^`]+)`[^`]*?\n)?```(\w+)\n(.*?)```", re.DOTALL)


def text_of(name):
    return (PROJECT / name).read_text(encoding="utf-8")


def follow(page):
    """Do what the page says, in a folder that looks like a clone."""
    for folder in ("configs", "examples"):
        shutil.copytree(PROJECT / folder, folder)
    schema = json.loads(model.json_schema())
    for name, language, body in BLOCK.findall(text_of(page)):
        if name:
            Path(name).write_text(body, encoding="utf-8")
        if language == "yaml":
            jsonschema.validate(yaml.safe_load(body), schema)
        elif language == "python":
            exec(body, {})  # noqa: S102
        elif language == "sh":
            for arguments in re.findall(r"(?:^|/)hepulim (.*)", body, re.MULTILINE):
                succeeds(*shlex.split(arguments, comments=True))


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "tutorial"], ids=lambda p: p.stem)
def test_pages_run_and_their_links_lead_somewhere(page):
    follow(page)
    links = re.findall(r'\]\(([^)#:]+)[)#]|src="([^"]+)"', text_of(page))
    assert [link for link in map("".join, links) if not (page.parent / link).exists()] == []


@needs_latex
def test_the_tutorial_ends_in_a_compiled_paper():
    follow("docs/tutorial.md")
    rate = json.loads(text_of(Path.cwd() / "search/resonance/results.json"))["combined"]["limits"][
        0
    ]["rate"]
    shown = re.search(r"σ < ([\d.]+)(?: × 10−(\d))? fb", compile_latex("search", "paper.tex"))
    assert float(shown[1]) / 10 ** int(shown[2] or 0) == pytest.approx(rate, rel=0.005)
    assert "Figure 5" in compile_latex("search/resonance", "report.tex")


def test_the_reference_pages_are_complete():
    sections = (
        model.Config,
        model.Axis,
        model.Counts,
        quantities.Background,
        quantities.Factor,
        model.Output,
    )
    expected = {
        "docs/config.md": [key for section in sections for key in section.model_fields],
        "docs/files.md": list(Data.model_fields),
        "docs/expressions.md": [
            name.removeprefix("TMath::") for name in [*FUNCTIONS, *SPECIAL_ARITIES]
        ],
        "docs/outputs.md": [
            *FORMATS,
            *(name for name in COLUMNS if name.removesuffix("_rate") not in model.METHODS),
        ],
    }
    for page, names in expected.items():
        words = set(re.findall(r"\w+(?:::\w+)?\$?", text_of(page)))
        assert [name for name in names if name not in words] == []


def test_the_table_that_compares_methods_is_current():
    header, _, *rows = (
        re.search(r"\| N, N_sb.*?\n\n", text_of("docs/comparing.md"), re.DOTALL)[0]
        .strip()
        .split("\n")
    )
    for row in rows:
        counts, *cells = row.strip("| ").split(" | ")
        observed, sideband, *corner = map(int, re.findall(r"\d+", counts.partition(" at")[0]))
        alpha, beta = (1, 1) if "at" in counts else (0.5, 0.25)
        two_d = {"corner": corner[0], "beta": beta} if corner else {}
        for method, cell in zip(re.findall("`(.*?)`", header), cells, strict=True):
            found = hepulim.upper_limit(observed, sideband, alpha, method=method, **two_d)
            assert found == pytest.approx(float(cell), abs=0.0051), (counts, method)


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r".*pytest.*", text_of("README.md"))
    assert command in text_of(".ci/run").splitlines()


def test_the_example_ntuples_are_those_of_the_seeded_script():
    subprocess.run([sys.executable, PROJECT / "examples/simulate.py", "."], check=True)
    stored = sorted(PROJECT.glob("examples/ntuples/*.root"))
    assert [path.name for path in stored] == sorted(path.name for path in Path().glob("*.root"))
    for path in stored:
        with uproot.open(path) as old, uproot.open(path.name) as new:
            assert ak.almost_equal(old["events"].arrays(), new["events"].arrays())


@pytest.mark.parametrize(
    "name", ["dimuon", "falling_spectrum", "simulated_background", "tau_lepton_gamma"]
)
def test_the_examples_break_no_assumption(name):
    warnings = hepulim.run(PROJECT / "configs" / f"{name}.yaml", unblind=True).warnings
    assert [warning for warning in warnings if "approximation" not in warning] == []
