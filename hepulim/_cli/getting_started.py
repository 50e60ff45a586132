"""The commands that help to write a first config."""

import os
import shlex
from pathlib import Path

import click

from hepulim._base.errors import HepulimError
from hepulim._cli import console


@click.command()
@click.argument("directory", type=click.Path(path_type=Path), default=".", metavar="[DIR]")
def init(directory: Path) -> None:
    """Write a commented config and a small simulated ntuple."""
    from hepulim._report.saving import replace_files
    from hepulim._starter import starter_files

    files = {directory / name: content for name, content in starter_files().items()}
    if existing := [str(path) for path in files if os.path.lexists(path)]:
        raise HepulimError(f"will not overwrite {', '.join(existing)}. Name a new folder.")
    replace_files(files)
    console.show(f"Wrote {', '.join(map(str, files))}")
    console.show(f"Next: hepulim run {shlex.quote(str(directory / 'config.yaml'))}")


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE.root...")
def inspect(files: tuple[str, ...]) -> None:
    """List the trees of a file, with their branches and types."""
    from hepulim._config.paths import sources_of, without_secrets
    from hepulim._events.sources.inspection import inspect_file
    from hepulim._report.display.terminal import grid

    blocks = []
    for source in (source for name in files for source in sources_of(name, None, Path.cwd())):
        blocks.append(without_secrets(source.location))
        for tree in inspect_file(source.location, source.tree):
            aliases = {
                n: f"alias of {t}" for n, t in tree.aliases.items() if n not in tree.branches
            }
            types = tree.branches | aliases
            table = grid(["Branch", "Type"], [list(types), list(types.values())], left=2)
            blocks.append(f"{tree.name}: {tree.kind}, {tree.entries:,} entries\n{table}")
    console.show("\n\n".join(blocks))


@click.command()
def schema() -> None:
    """Print the JSON Schema of a config, for completion in editors."""
    from hepulim._config.schema.model import json_schema

    console.show(json_schema().rstrip())
