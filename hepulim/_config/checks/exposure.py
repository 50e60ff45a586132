"""Blind signal regions that lie under another channel's control regions."""

import itertools
from dataclasses import dataclass

from hepulim._base.cautions import Caution
from hepulim._base.geometry import Regions, overlap
from hepulim._config.analysis import Channel, Sample


@dataclass(frozen=True)
class Exposure:
    hidden: Channel
    revealing: Channel
    """Its cut flow would count the hidden events, whatever its cut."""
    is_certain: bool
    """Both select alike, so its counts would show them too."""

    @property
    def problem(self) -> str:
        return self.revealing.place.says(
            f"its control regions would show the blind signal region of {self.hidden.name}. "
            "Move them."
        )

    @property
    def warning(self) -> Caution:
        return Caution(
            "blind_overlap",
            f"The control regions of {self.revealing.name} overlap the blind signal region of "
            f"{self.hidden.name}. Unless their cuts are exclusive, the events in both are left out "
            "until the unblinding, and the estimate is too low.",
            self.revealing.name,
        )


def exposures(channels: list[Channel]) -> list[Exposure]:
    samples = [(each, each.events) for each in channels if isinstance(each.events, Sample)]
    return [
        Exposure(hidden, revealing, _selects(ours) == _selects(theirs))
        for (hidden, ours), (revealing, theirs) in itertools.permutations(samples, 2)
        if _covers(theirs.regions, ours.regions)
        and {source.identity for source in ours.sources} & {s.identity for s in theirs.sources}
    ]


def _covers(control: Regions, hidden: Regions) -> bool:
    """Whether a control box meets the signal region in every variable that the two share."""
    signal = {axis.name: axis.signal for axis in hidden.axes}
    names = [axis.name for axis in control.axes]
    shared = [(index, signal[name]) for index, name in enumerate(names) if name in signal]
    return bool(shared) and any(
        all(overlap([window, box.windows[index]]) for index, window in shared)
        for box in control.boxes
        if box.kind != "signal"
    )


def _selects(sample: Sample) -> object:
    defines = {name: each.text for name, each in sample.selection.defines.items()}
    return [cut.text for cut in sample.selection.cuts], defines, {s.tree for s in sample.sources}
