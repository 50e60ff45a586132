"""The points of a scan or an optimisation, gathered so that those alike fill one grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hepulim._config.analysis import Sample

_MOST_BINS = 2**19


def gathered(samples: Sequence[Sample]) -> dict[Sample, list[Sample]]:
    """Each sample to be counted, with those that it stands for, in the order of its members."""
    families: dict[object, list[Sample]] = {}
    for sample in samples:
        families.setdefault(_likeness(sample) if sample.binning.is_point else sample, []).append(
            sample
        )
    return {_joined(part): part for family in families.values() for part in _parts(family)}


def _joined(family: list[Sample]) -> Sample:
    first, *rest = family
    if not rest:
        return first
    return replace(first, binning=replace(first.binning, more=tuple(each.binning for each in rest)))


def _likeness(sample: Sample) -> object:
    own, binning = sample.selection, sample.binning
    used = {name: own.defines[name].text for name in own.defines_used(own.expressions)}
    layout = tuple((each.axis, each.statistic) for each in binning.slicings)
    texts = (*(each.text for each in own.expressions), *sorted(used.items()))
    return id(sample.sources), own.place, texts, binning.blind, binning.half, layout


def _parts(family: list[Sample]) -> Iterator[list[Sample]]:
    """Halved until the grid of each is of a modest size."""
    axes = zip(*(each.regions.axes for each in family), strict=True)
    cells = [len({edge for axis in own for edge in axis.edges}) + 1 for own in axes]
    size = math.prod(cells)
    for slicings in zip(*(each.binning.slicings for each in family), strict=True):
        slices = len({edge for each in slicings for own in each.edges for edge in own})
        size = max(size, slices * math.prod(cells) // cells[slicings[0].axis])
    if size <= _MOST_BINS or len(family) == 1:
        yield family
    else:
        yield from _parts(family[: len(family) // 2])
        yield from _parts(family[len(family) // 2 :])
