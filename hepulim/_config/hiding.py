"""Control regions that stay clear of the signal windows of all blind points."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from hepulim._base.errors import HepulimError
from hepulim._base.geometry import Axis, Regions, Window, outside, union
from hepulim._config.analysis import Binning, Channel, Sample


@dataclass(frozen=True)
class Cover:
    """What is hidden along one axis of one channel."""

    hidden: tuple[Window, ...]
    sidebands: tuple[Window, ...]
    corners: tuple[Window, ...]
    """The last two are for a point that has none of its own left."""

    def applied(self, axis: Axis) -> Axis:
        if not axis.sidebands:
            return axis
        sidebands = outside(axis.sidebands, self.hidden) or self.sidebands
        corners = outside(axis.corners, self.hidden) or self.corners
        if not (sidebands and corners):
            low, high = self.hidden[0][0], self.hidden[-1][1]
            raise HepulimError(
                f"no {'corner band' if sidebands else 'sideband'} of {axis.name} is left, as they "
                f"lie in other points' blind signal windows, which reach from {low:.10g} to "
                f"{high:.10g}. Give sidebands outside these, or take fewer points."
            )
        return replace(axis, sidebands=sidebands, corners=corners)


Covers = Mapping[str, tuple[Cover, ...]]
"""By channel, for each axis."""


def covers_of(channels: Iterable[Channel], *, lends: bool) -> Covers:
    """From the channels of all points, as they are written."""
    axes: dict[str, list[tuple[Axis, ...]]] = {}
    for channel in channels:
        if isinstance(channel.events, Sample):
            axes.setdefault(channel.name, []).append(channel.events.regions.axes)
    return {
        name: tuple(_cover(along, lends) for along in zip(*own, strict=True))
        for name, own in axes.items()
    }


def _cover(axes: Sequence[Axis], lends: bool) -> Cover:
    hidden, lenders = union(axis.signal for axis in axes), axes if lends else ()
    sidebands = outside(union(w for axis in lenders for w in axis.sidebands), hidden)
    corners = outside(union(w for axis in lenders for w in axis.corners), hidden)
    return Cover(hidden, sidebands, corners)


def signal_regions(channels: Iterable[Channel]) -> tuple[Sample, ...]:
    """Their data without control regions. Counting these hides rows, and shows none."""

    def bare(sample: Sample) -> Sample:
        axes = tuple(replace(axis, sidebands=(), corners=()) for axis in sample.regions.axes)
        return replace(sample, binning=Binning(Regions(axes), blind=True, is_point=True))

    return tuple(bare(each.events) for each in channels if isinstance(each.events, Sample))


def require_fixed_variables(channels: Iterable[Channel], varied: Iterable[str]) -> None:
    """Else the windows would not say what is hidden."""
    for own in (c.events.selection for c in channels if isinstance(c.events, Sample)):
        for variable in own.variables:
            for name in sorted(own.defines_used([variable]) & {*varied}):
                raise HepulimError(
                    variable.place.says(
                        f"this variable moves with {name}, so one point's sidebands could show "
                        f"another's blind signal region. Put {name} in the windows instead."
                    )
                )
