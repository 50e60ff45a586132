"""Elements of collections. One that an entry lacks is flagged as missing."""

from dataclasses import replace

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import (
    MISSING,
    OUT_OF_RANGE,
    Array,
    Column,
    aligned,
    derived,
    reduce_lists,
    with_entry_flags,
)


def element(collection: Column, index: Column, kept: int = 0) -> Column:
    """`kept` outer dimensions stay whole, as one does in x[][i]."""
    if not collection.lengths:
        raise HepulimError("only a collection can be indexed, and this has one value per entry")
    if index.values.dtype == np.bool_:
        raise HepulimError(
            "a condition as an index is ambiguous. Use Sum$(condition), MaxIf$(x, condition), "
            "or put the condition in the cut. For RDataFrame's masks, add 'syntax: rdataframe'."
        )
    if kept:
        return _of_each_list(collection, index, kept)
    lengths, *inner = collection.lengths
    starts = lengths.cumsum() - lengths
    if index.lengths:
        if inner:
            raise HepulimError("a nested collection takes one index per entry")
        starts, lengths = starts.repeat(index.totals), lengths.repeat(index.totals)
    wanted = np.trunc(index.doubles)
    present = (wanted >= 0) & (wanted < lengths)
    positions = (starts + np.where(present, wanted, 0).astype(np.int64))[present]
    flags = ~present * (MISSING | OUT_OF_RANGE if index.values.ndim else MISSING)
    if inner:
        lists = _inner_lists(collection, positions, present & ~index.flagged(MISSING), present)
        return with_entry_flags(lists, [flags, index.flags, collection.entry_flags])
    values = np.zeros(len(present), collection.values.dtype)
    values[present] = collection.values[positions]
    if collection.flags is not None:
        flags[present] = collection.flags[positions]
    return with_entry_flags(
        derived(values, [index], flags), [collection.entry_flags, index.entry_flags]
    )


def _of_each_list(collection: Column, index: Column, kept: int) -> Column:
    outer, inner = collection.lengths[:kept], collection.lengths[kept:]
    if not inner:
        raise HepulimError("there are more indices than the collection has dimensions")
    if index.lengths:
        raise HepulimError("a nested collection takes one index per entry")
    _, index = aligned([Column(inner[0], outer), index])
    picked = element(Column(collection.values, inner, collection.flags), replace(index, lengths=()))
    result = Column(picked.values, outer + picked.lengths, picked.flags, collection.entry_flags)
    if picked.entry_flags is None:
        return result
    totals = Column(inner[0], outer).totals
    return with_entry_flags(result, [reduce_lists(np.bitwise_or, picked.entry_flags, totals)])


def _inner_lists(collection: Column, positions: Array, usable: Array, present: Array) -> Column:
    """The lists at these positions of a nested collection; an empty one where there is none."""
    _, second, *deeper = collection.lengths
    positions = positions[usable[present]]
    lengths = [np.zeros(len(usable), np.int64)]
    lengths[0][usable] = second[positions]
    kept = np.zeros(len(second), np.bool_)
    kept[positions] = True
    kept = kept.repeat(second)
    for level in deeper:
        lengths.append(level[kept])
        kept = kept.repeat(level)
    flags = None if collection.flags is None else collection.flags[kept]
    return Column(collection.values[kept], tuple(lengths), flags)
