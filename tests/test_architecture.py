"""The public names, and the one-way flow of imports."""

import ast
import inspect
from pathlib import Path

import pytest

import hepulim
from hepulim._cli.main import cli

PACKAGE = Path(hepulim.__file__).parent


def test_the_public_names():
    assert (
        hepulim.__all__
        == dir(hepulim)
        == ["HepulimError", "Result", "__version__", "run", "upper_limit"]
    )
    assert [path.name for path in PACKAGE.iterdir() if not path.name.startswith("_")] == [
        "py.typed"
    ]
    assert [name for name in dir(hepulim.Result) if not name.startswith("_")] == [
        "to_dict",
        "warnings",
        "write",
    ]


def test_the_signatures():
    def parameters(function):
        found = inspect.signature(function).parameters.values()
        return " ".join(p.name if p.default is p.empty else f"{p.name}={p.default}" for p in found)

    assert (
        parameters(hepulim.upper_limit)
        == "observed sideband alpha corner=0 beta=0 cl=0.9 method=lambda"
    )
    assert parameters(hepulim.run) == "config unblind=False jobs=None scheduler=None"


def test_the_commands_and_their_options():
    found = {
        name: " ".join(o for p in each.params for o in p.opts)
        for name, each in cli.commands.items()
    }
    assert found == {
        "run": "config -o --output --unblind -j --jobs --scheduler -q --quiet",
        "check": "config",
        "limit": "--observed --sideband --alpha --corner --beta --cl --method --json",
        "table": "counts --alpha --beta --cl --method -o --output --json",
        "coverage": "--alpha --beta --background --corner --signal --cl --method --plot --json",
        "init": "directory",
        "inspect": "files",
        "schema": "",
    }


def imports(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((prefix + alias.name).removeprefix("hepulim.") for alias in node.names)


# Of another stage, each may import only these.
ALLOWED = {
    "_expressions": (),
    "_stats": (),
    "_config": (
        "_expressions",
        "_stats.methods.METHODS",
        "_stats.methods.DEFAULT",
        "_stats.methods.with_",
    ),
    "_events": ("_expressions", "_config.analysis", "_config.paths"),
    "_report": ("_config.analysis", "_config.outputs", "_stats.methods.METHODS"),
    "_pipeline": ("_config.analysis", "_events", "_stats"),
}


@pytest.mark.parametrize("stage", ALLOWED)
def test_imports_run_one_way(stage):
    others = tuple(name for name in (*ALLOWED, "_cli", "_api") if name != stage)
    used = set(imports(stage))
    assert used
    assert not {
        name for name in used if name.startswith(others) and not name.startswith(ALLOWED[stage])
    }


def test_the_statistics_know_nothing_of_files():
    assert not {name.partition(".")[0] for name in imports("_stats")} & {
        "uproot",
        "awkward",
        "yaml",
        "pathlib",
        "os",
    }
