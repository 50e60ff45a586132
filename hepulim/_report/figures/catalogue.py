"""Which figures a run has. Knowing that does not need matplotlib.

A kind of figure is a module here with a `draw`, and a line in one of the two tables.
"""

from collections.abc import Callable
from dataclasses import dataclass

from hepulim._report.names import slugs
from hepulim._report.tables.catalogue import level
from hepulim._results import ChannelResult, Findings


@dataclass(frozen=True)
class Entry:
    kind: str
    """The module that draws it."""
    name: str
    caption: str
    subject: Findings | ChannelResult
    """What its `draw` takes."""


def _summary(findings: Findings) -> str:
    first = level(findings.presentation.levels[0])
    return f"Upper limits at {first}, with the bands expected without signal."


def _distribution(channel: ChannelResult) -> str | None:
    if not (channel.events and channel.events.histogram):
        return None
    caption = f"{channel.label}: the selected events, the regions and the background."
    if channel.events.projections:
        caption += " Below, an axis is shown within the other's signal window, in unequal bins."
    if any(axis.is_open for axis in channel.events.regions.axes):
        caption += " Events of an open window beyond the frame are drawn at its edge."
    return caption


def _curve(channel: ChannelResult) -> str | None:
    if not channel.curve:
        return None
    return (
        f"{channel.label}: the probability of a larger signal, which falls to "
        r"$1 - \mathrm{C.L.}$ at the limit $\lambda$."
    )


# Each kind with its caption, which is None where there is no such figure.
OF_THE_RUN: dict[str, Callable[[Findings], str | None]] = {"summary": _summary}
OF_EACH_CHANNEL: dict[str, Callable[[ChannelResult], str | None]] = {
    "distribution": _distribution,
    "curve": _curve,
}


def catalogue(findings: Findings) -> list[Entry]:
    entries = [
        Entry(kind, kind, caption, findings)
        for kind, describe in OF_THE_RUN.items()
        if (caption := describe(findings))
    ]
    return entries + [
        Entry(kind, f"{kind}_{slug}", caption, findings.channels[name])
        for name, slug in slugs(findings).items()
        for kind, describe in OF_EACH_CHANNEL.items()
        if (caption := describe(findings.channels[name]))
    ]
