"""Opening ROOT files, local or remote, and finding their trees."""

import contextlib
from pathlib import Path
from typing import Any, Self

import uproot

from hepulim._base import network
from hepulim._base.errors import HepulimError, quoted, suggestion
from hepulim._config.paths import is_url, without_secrets
from hepulim._events.sources.failures import reading
from hepulim._events.sources.uproot_internals import built_in_classes, libdeflate

_TREE_CLASSES = ("TTree", "TNtuple", "TNtupleD", "ROOT::RNTuple")
_FOLDERS = ("TDirectory", "TDirectoryFile")
_REMEDIES = {
    ("TH1", "TH2", "TH3", "THn", "TProfile", "RooDataHist"): (
        "Give the ntuple from which it was filled, or its numbers of events as counts."
    ),
    ("RooDataSet",): "Write its GetClonedTree() to a file, and give that.",
    ("RooWorkspace",): "Write the GetClonedTree() of its data set to a file, and give that.",
    ("TChain",): "Give the files that it lists.",
    ("ROOT::Experimental::RNTuple",): "That format was a draft: write it with ROOT 6.34 or later.",
}


class RootFile:
    def __init__(self, location: str) -> None:
        self.location, self.shown = location, without_secrets(location)
        options: dict[str, Any] = {"object_cache": None, "array_cache": None}
        options["custom_classes"] = built_in_classes()
        if not is_url(location):
            _check_local(Path(location))
            # Unlike the default, this source takes a name with colons in it as it is.
            options |= {"handler": uproot.MultithreadedFileSource, "use_threads": False}
        with contextlib.ExitStack() as cleanup, reading(location, "it as a ROOT file"):
            options |= network.storage_options(location)
            cleanup.enter_context(libdeflate())
            self._file = cleanup.enter_context(uproot.ReadOnlyFile(location, **options))
            self.size, self.uuid = int(self._file.fEND), str(self._file.uuid)
            if not is_url(location) and (actual := Path(location).stat().st_size) < self.size:
                raise HepulimError(
                    f"{location} is truncated: it has {actual:,} of its {self.size:,} bytes. "
                    "Copy it again."
                )
            self._directory = self._file.root_directory
            self._classes: dict[str, str] = self._directory.classnames(cycle=False)
            self.trees = [name for name, kind in self._classes.items() if kind in _TREE_CLASSES]
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def tree_name(self, wanted: str | None) -> str:
        stem = wanted and wanted.partition(";")[0]
        if stem in self._classes and stem not in self.trees:
            raise HepulimError(f"{self.shown}: {self._instead_of(str(stem))}")
        if not self.trees:
            objects = [name for name, kind in self._classes.items() if kind not in _FOLDERS]
            advice = self._instead_of(objects[0]) if objects else "Was it closed properly?"
            raise HepulimError(f"{self.shown} holds no TTree or RNTuple. {advice}")
        if wanted is None and len(self.trees) > 1:
            raise HepulimError(
                f"{self.shown} holds several trees: {', '.join(self.trees)}. Name one as tree."
            )
        name = self.trees[0] if wanted is None else wanted
        if name.partition(";")[0] not in self.trees or name not in self._directory:
            raise HepulimError(
                f"no tree {quoted(name)} in {self.shown}. {suggestion(name, self.trees)}"
            )
        return name

    def _instead_of(self, name: str) -> str:
        kind = self._classes[name]
        remedy = next((text for start, text in _REMEDIES.items() if kind.startswith(start)), "")
        choices = suggestion(name, self.trees)
        return f"{quoted(name)} is a {kind}, not a tree. {remedy or choices}".rstrip()

    def get(self, name: str) -> Any:
        """uproot's object for the tree's latest cycle, unless the name gives another."""
        with reading(self.location, f"the tree {quoted(name)}"):
            return self._directory[name]


def _check_local(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise HepulimError(f"{path} cannot be read: {error.strerror}") from None
    if start != b"root":
        raise HepulimError(f"{path} is not a ROOT file" + ("" if start else ": it is empty"))
