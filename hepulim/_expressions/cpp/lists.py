"""The pieces that RVec's functions share. An RVec is a column with one level of lengths."""

from collections.abc import Sequence

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import Array, Column, aligned
from hepulim._expressions.cpp.troubles import Troubles

_SIZES_DIFFER = (
    "these collections differ in size, which C++ does not allow. Mask both alike, or compare "
    "their size() first. To pick elements by their indices, write Take(x, indices)."
)


def sizes(column: Column) -> Array:
    """Of a collection of numbers or strings."""
    if not column.lengths:
        raise HepulimError("this needs a collection, and has one value per entry")
    if len(column.lengths) > 1:
        raise HepulimError("this is a collection of collections. Pick one with an index, as x[0].")
    return column.lengths[0]


def single(column: Column) -> Array:
    if column.lengths:
        raise HepulimError("this needs one value per entry, and has a collection")
    return column.numbers


def starts(lengths: Array) -> Array:
    first: Array = lengths.cumsum() - lengths
    return first


def places(lengths: Array) -> Array:
    """Of each element, in its own list."""
    return np.subtract(np.arange(lengths.sum()), starts(lengths).repeat(lengths))


def only_where(column: Column, entries: Array) -> Column:
    """With the other entries' lists emptied."""
    lengths = sizes(column)
    return Column(column.values[entries.repeat(lengths)], (lengths * entries,))


def matched(troubles: Troubles, operands: Sequence[Column]) -> tuple[Troubles, list[Column]]:
    """The operands in one shape, and the troubles for their values."""
    lengths = [sizes(each) for each in operands if each.lengths]
    if not lengths:
        return troubles, list(operands)
    agree = np.logical_and.reduce([each == lengths[0] for each in lengths])
    if not agree.all():
        troubles.refuse(~agree, _SIZES_DIFFER)
        operands = [only_where(each, agree) if each.lengths else each for each in operands]
    return troubles.among(lengths[0] * agree), aligned(operands)


def summed(values: Array, lengths: Array) -> Array:
    """From left to right and in the values' own type, as floats round otherwise."""
    sums, first = np.zeros(len(lengths), values.dtype), starts(lengths)
    unfinished = np.arange(len(lengths))
    for place in range(lengths.max(initial=0)):
        unfinished = unfinished[lengths[unfinished] > place]
        sums[unfinished] += values[first[unfinished] + place]
    return sums
