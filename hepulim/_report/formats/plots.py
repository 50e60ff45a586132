"""Every figure, as PDF and PNG."""

from hepulim._report.figures import curve, distribution, summary
from hepulim._report.figures.canvas import as_bytes, own_style
from hepulim._report.figures.catalogue import catalogue
from hepulim._results import Findings


@own_style()
def render(findings: Findings) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for entry in catalogue(findings):
        if entry.channel is None:
            figure = summary.draw(findings)
        elif entry.kind == "curve":
            figure = curve.draw(entry.channel)
        else:
            figure = distribution.draw(entry.channel)
        files |= {f"{entry.name}.{kind}": as_bytes(figure, kind) for kind in ("pdf", "png")}
    return files
