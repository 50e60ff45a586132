"""A config file or mapping to an `Analysis`."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hepulim._base.errors import HepulimError
from hepulim._config.analysis import Analysis
from hepulim._config.building import AnalysisBuilder
from hepulim._config.outputs import RESULTS_FORMAT
from hepulim._config.points import with_grid, with_scan
from hepulim._config.reading.document import Document, from_mapping
from hepulim._config.reading.text_files import read_text
from hepulim._config.reading.yaml_reader import read_yaml

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]


def load(source: ConfigSource, *, unblind: bool = False) -> Analysis:
    return with_scan(AnalysisBuilder(_document(source), blind=False if unblind else None))


def load_grid(source: ConfigSource) -> tuple[Analysis, tuple[Analysis, ...]]:
    """The analysis as written, and a blind one for each point under `optimize`."""
    return with_grid(AnalysisBuilder(_document(source), blind=True))


def _document(source: ConfigSource) -> Document:
    if isinstance(source, Mapping):
        return from_mapping(source)
    if not isinstance(source, str | os.PathLike):
        raise HepulimError(f"a config is a path or a mapping, not {type(source).__name__}")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (never raises)
    return _from_results(path) or read_yaml(path)


def _from_results(path: Path) -> Document | None:
    """The config recorded in a results.json, if the file is one."""
    try:
        stored = json.loads(read_text(path)[0]) if path.suffix == ".json" else {}
        version, config = stored["format"], stored["provenance"]["config"]
        files = tuple(map(dict, stored["provenance"].get("files", ())))
    except (KeyError, RecursionError, TypeError, ValueError):
        return None
    if version != RESULTS_FORMAT:
        raise HepulimError(f"{path} has format {version}. It needs a later release of hepulim.")
    folder = path.absolute().parent
    return replace(from_mapping(config), file=str(path), folder=folder, recorded_files=files)
