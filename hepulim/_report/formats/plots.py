"""Every figure, as PDF and PNG."""

import importlib

from hepulim._report.figures.canvas import as_bytes, own_style
from hepulim._report.figures.catalogue import Entry, catalogue
from hepulim._results import Findings


def render(findings: Findings) -> dict[str, bytes]:
    return {name: data for entry in catalogue(findings) for name, data in _files(entry).items()}


@own_style()
def _files(entry: Entry) -> dict[str, bytes]:
    figure = importlib.import_module(f"hepulim._report.figures.{entry.kind}").draw(entry.subject)
    return {f"{entry.name}.{kind}": as_bytes(figure, kind) for kind in ("pdf", "png")}
