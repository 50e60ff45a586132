"""The tables of ntuple formats. A new one is a subclass of `Tree` in a file, and a line here."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hepulim._base.errors import HepulimError, quoted
from hepulim._config.paths import is_url, without_secrets
from hepulim._events.sources.failures import reading
from hepulim._events.sources.files import NtupleFile
from hepulim._events.sources.parquet import ParquetFile, ParquetTable
from hepulim._events.sources.rntuple import RNTuple
from hepulim._events.sources.root_file import RootFile
from hepulim._events.sources.trees import Tree
from hepulim._events.sources.ttree import TTree

_TREES: dict[str, Callable[[NtupleFile, str, Any], Tree]] = {
    each.kind: each for each in (TTree, RNTuple, ParquetTable)
}
_BY_FIRST_BYTES: dict[bytes, type[NtupleFile]] = {b"root": RootFile, b"PAR1": ParquetFile}
_BY_SUFFIX: dict[str, type[NtupleFile]] = dict.fromkeys([".parquet", ".parq", ".pq"], ParquetFile)


def open_file(location: str) -> NtupleFile:
    if is_url(location):
        return _BY_SUFFIX.get(Path(without_secrets(location)).suffix.lower(), RootFile)(location)
    try:
        with Path(location).open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise HepulimError(f"{location} cannot be read: {error.strerror}") from None
    if start not in _BY_FIRST_BYTES:
        remark = ". A list of files must be named *.txt." if start else ": it is empty"
        raise HepulimError(f"{location} is not a ROOT file, nor Parquet{remark}")
    return _BY_FIRST_BYTES[start](location)


def open_tree(file: NtupleFile, name: str) -> Tree:
    with reading(file.location, f"the tree {quoted(name)}"):
        kind, stored = file.get(name)
        return _TREES[kind](file, name, stored)
