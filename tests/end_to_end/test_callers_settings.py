"""In a notebook or a script: no effect from the caller's settings, and none on them."""

import decimal
import logging
import os
import pickle
import random
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import scipy.special
from support import AXIS, COUNTS, contents, succeeds, write_tree

import hepulim

# Of the kind that mplhep's styles set, and some that act only when a figure is saved.
STYLE = {
    "font.size": 26,
    "font.family": "serif",
    "mathtext.fontset": "cm",
    "mathtext.default": "regular",
    "axes.linewidth": 2,
    "axes.grid": True,
    "image.cmap": "gray",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "text.usetex": True,
}
COVERAGE = ["coverage", "--alpha", "1", "--background", "1", "--signal", "1", "--plot"]


def test_a_style_neither_changes_the_figures_nor_is_changed():
    data = {"files": write_tree("t.root", {"x": np.linspace(2, 8, 30)})}
    config = {"data": data, "regions": [AXIS], "label": r"$\mu\gamma$", "methods": "lambda"}
    result = hepulim.run(config | {"output": {"formats": "plots"}})
    result.write("plain")
    with matplotlib.rc_context(STYLE):
        before = matplotlib.rcParams.copy()
        result.write("styled")
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert len(contents("plain")) == 7
    assert contents("styled") == contents("plain")


@pytest.mark.parametrize("kind", ["pdf", "png", "svg"])
def test_a_style_does_not_change_the_coverage_plot(kind):
    succeeds(*COVERAGE, f"plain.{kind}")
    with matplotlib.rc_context(STYLE):
        succeeds(*COVERAGE, f"styled.{kind}")
    assert Path(f"styled.{kind}").read_bytes() == Path(f"plain.{kind}").read_bytes()


def test_nor_does_a_matplotlibrc_or_a_notebooks_backend():
    succeeds(*COVERAGE, "plain.pdf")
    Path("matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in STYLE.items()))
    environment = os.environ | {"MPLBACKEND": "a_backend_of_another_environment"}
    arguments = [sys.executable, "-m", "hepulim", *COVERAGE, "styled.pdf"]
    subprocess.run(arguments, env=environment, check=True)
    assert Path("styled.pdf").read_bytes() == Path("plain.pdf").read_bytes()


def coarse_decimals():
    return decimal.localcontext(prec=1, Emin=0, Emax=1, traps=[decimal.Inexact, decimal.Rounded])


def warnings_as_errors():
    return warnings.catch_warnings(action="error")


def settings():
    return {
        "numpy": (np.geterr(), np.get_printoptions(), scipy.special.geterr()),
        "decimal": repr(decimal.getcontext()),
        "warnings": list(warnings.filters),
        "logging": (logging.root.level, list(logging.root.handlers), logging.root.manager.disable),
        "signals": [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)],
        "random": (random.getstate(), pickle.dumps(np.random.get_state())),  # noqa: NPY002
        "environment": dict(os.environ),
    }


def everything(folder):
    channels = {"a": {}, "b": {"counts": {"observed": 900, "sideband": 2000}}}
    config = COUNTS | {"channels": channels, "factors": {"f": np.float64(1e6 / 3)}, "combine": True}
    result = hepulim.run(config | {"output": {"formats": ["latex", "csv", "hepdata", "pyhf"]}})
    result.write(folder)
    return str(result), result._repr_html_(), contents(folder)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return everything(tmp_path_factory.mktemp("undisturbed"))


@pytest.mark.parametrize(
    "setting",
    [
        pytest.param(lambda: np.errstate(all="raise"), id="numpy_errors"),
        pytest.param(lambda: np.printoptions(legacy="1.13", precision=1), id="numpy_printing"),
        pytest.param(lambda: scipy.special.errstate(all="raise"), id="scipy_errors"),
        coarse_decimals,
        warnings_as_errors,
    ],
)
def test_other_settings_have_no_effect_and_stay_as_they_were(undisturbed, setting):
    with setting():
        before = settings()
        assert everything("out") == undisturbed
        assert settings() == before
