"""Which figures a run has. Knowing that does not need matplotlib."""

from dataclasses import dataclass
from typing import Literal

from hepulim._report.names import slugs
from hepulim._report.tables.catalogue import level
from hepulim._results import ChannelResult, Findings


@dataclass(frozen=True)
class Entry:
    kind: Literal["summary", "distribution", "curve"]
    name: str
    caption: str
    channel: ChannelResult | None = None


def catalogue(findings: Findings) -> list[Entry]:
    first = level(findings.presentation.levels[0])
    caption = f"Upper limits at {first}, with the bands expected without signal."
    entries = [Entry("summary", "summary", caption)]
    for name, slug in slugs(findings).items():
        channel = findings.channels[name]
        if channel.events and channel.events.histogram:
            caption = f"{channel.label}: the selected events, the regions and the background."
            if channel.events.projections:
                caption += (
                    " Below, an axis is shown within the other's signal window, in unequal bins."
                )
            if any(axis.is_open for axis in channel.events.regions.axes):
                caption += " Events of an open window beyond the frame are drawn at its edge."
            entries.append(Entry("distribution", f"distribution_{slug}", caption, channel))
        if channel.curve:
            caption = (
                f"{channel.label}: the probability of a larger signal, which falls to "
                r"$1 - \mathrm{C.L.}$ at the limit $\lambda$."
            )
            entries.append(Entry("curve", f"curve_{slug}", caption, channel))
    return entries
