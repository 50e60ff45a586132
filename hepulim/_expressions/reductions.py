"""Operations on whole collections. As in ROOT, they skip missing elements and give 0 for none."""

import functools
from collections.abc import Callable

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import (
    MISSING,
    OUT_OF_RANGE,
    UNDEFINED,
    Array,
    Column,
    aligned,
    derived,
    reduce_lists,
    with_entry_flags,
    with_flags,
)


def _reduce(operation: np.ufunc, column: Column, condition: Column | None = None) -> Column:
    kept, undefined = None, column.flagged(UNDEFINED)
    if condition is not None:
        column, condition = aligned([column, condition])
        kept = condition.holds & ~column.flagged(MISSING)
        undefined = (column.flagged(UNDEFINED) & kept) | condition.flagged(UNDEFINED)
    elif column.flags is not None:
        kept = ~column.flagged(MISSING)
    totals = column.totals if column.lengths else np.ones(len(column.values), np.int64)
    flags = None
    if np.any(undefined):
        flags = reduce_lists(np.logical_or, undefined, totals) * UNDEFINED
    if kept is None and operation is np.add and column.values.dtype == np.bool_:
        return with_flags(_count(column.values, totals), (), [flags])
    values = column.doubles
    if kept is not None:
        values, totals = values[kept], _count(kept, totals)
    result = reduce_lists(operation, values, totals)
    # ROOT's extreme of a list with a NaN depends on where in the list that stands.
    spoilt = None if operation is np.add else np.isnan(result) * UNDEFINED
    return with_flags(result, (), [flags, spoilt])


def _count(truths: Array, totals: Array) -> Array:
    running = np.concatenate([[0], truths.cumsum()])
    counts: Array = np.diff(running[totals.cumsum()], prepend=0)
    return counts


def _length(column: Column) -> Column:
    present = np.broadcast_to(~column.flagged(MISSING), column.values.shape)
    if not column.lengths:
        return Column(present.astype(np.int64))
    return Column(column.totals if column.flags is None else _count(present, column.totals))


def _size(column: Column) -> Column:
    if not column.lengths:
        raise HepulimError("size() needs a collection, and this has one value per entry")
    return Column(column.lengths[0])


def _alternative(primary: Column, fallback: Column, index: Column | None = None) -> Column:
    """`index` is the one that `primary` was picked by, if any."""
    if primary.lengths and not (index and index.lengths):
        # ROOT would pad it to the length of whatever else the expression holds.
        raise HepulimError("Alt$ needs an element, as in Alt$(x[1], 0), not a whole collection")
    if primary.is_text != fallback.is_text:
        raise HepulimError("one argument of Alt$ is a string and the other a number")
    primary, fallback = aligned([primary, fallback])
    missing = primary.flagged(MISSING)
    own = [np.uint8(0) if each.flags is None else each.flags for each in (fallback, primary)]
    values = np.where(missing, fallback.values, primary.values)
    return with_flags(values, primary.lengths, [np.where(missing, *own)])


def _index(collection: Column, index: Column) -> Column:
    if not collection.lengths:
        raise HepulimError("only a collection can be indexed, and this has one value per entry")
    if index.values.dtype == np.bool_:
        raise HepulimError(
            "a condition as an index is ambiguous. Use Sum$(condition), MaxIf$(x, condition), "
            "or put the condition in the cut."
        )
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


REDUCTIONS: dict[str, Callable[..., Column]] = {
    "Sum$": functools.partial(_reduce, np.add),
    "Min$": functools.partial(_reduce, np.minimum),
    "Max$": functools.partial(_reduce, np.maximum),
    "MinIf$": functools.partial(_reduce, np.minimum),
    "MaxIf$": functools.partial(_reduce, np.maximum),
    "Length$": _length,
    "size": _size,
    "Alt$": _alternative,
    "index": _index,
}
