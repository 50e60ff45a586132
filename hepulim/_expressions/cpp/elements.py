"""RVec's ways to pick, order and join elements."""

import functools
from collections.abc import Callable

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import MISSING, Array, Column, reduce_lists
from hepulim._expressions.cpp.conversions import INT, SIZE, TYPES, Type, cast, common, converted
from hepulim._expressions.cpp.lists import matched, only_where, places, single, sizes, starts
from hepulim._expressions.cpp.troubles import Troubles
from hepulim._expressions.indexing import element
from hepulim._expressions.reductions import size

MOST_PADDED = 100

_OUT_OF_RANGE = (
    "some entries lack this element, and C++ gives no value for it. Guard it with "
    "'{0}.size() > {1} &&' or an earlier cut, or write {0}.at({1}, default)."
)
IS_EMPTY = (
    "the collection is empty in some entries, and C++ gives no value then. Guard it with "
    "'{0}.size() > 0 &&' or an earlier cut."
)
_TOO_FEW = (
    "some entries lack an element to take. Guard it with a cut on {0}.size(), or write "
    "Take({0}, {1}, default)."
)


def _picked(
    troubles: Troubles, collection: Column, index: Column, default: Column | None, message: str
) -> Column:
    picked = element(collection, Column(index.doubles, index.lengths))
    if len(collection.lengths) > 1:
        if default is not None:
            raise HepulimError("a collection of collections takes no default")
        troubles.refuse(picked.entry_flags, message)
        return Column(picked.values, picked.lengths)
    lacking, values = picked.flagged(MISSING), picked.values
    if default is None:
        (troubles.among(sizes(index)) if index.lengths else troubles).refuse(lacking, message)
    elif collection.is_text and default.is_text:
        values = np.where(lacking, default.values, values)
    else:
        filler = converted(picked.numbers.dtype, troubles, single(default))
        values = np.where(lacking, filler.repeat(sizes(index)) if index.lengths else filler, values)
    return Column(values, picked.lengths)


def _at(
    troubles: Troubles, collection: Column, index: Column, default: Column | None = None
) -> Column:
    return _picked(troubles, collection, Column(single(index)), default, _OUT_OF_RANGE)


def _subscript(troubles: Troubles, collection: Column, index: Column) -> Column:
    """Any collection in the brackets is a mask, even one of indices."""
    if not (index.lengths and collection.lengths):
        return _at(troubles, collection, index)
    _, (collection, mask) = matched(troubles, [collection, index])
    return _masked(collection, mask.truths)


def _masked(collection: Column, mask: Array) -> Column:
    lengths = reduce_lists(np.add, mask.astype(np.int64), sizes(collection))
    return Column(collection.values[mask], (lengths,))


def _end(is_back: bool, troubles: Troubles, collection: Column) -> Column:
    index = Column((size(collection).values - 1) * is_back)
    return _picked(troubles, collection, index, None, IS_EMPTY)


def _take(
    troubles: Troubles, collection: Column, which: Column, default: Column | None = None
) -> Column:
    """By indices; or the first n; or, for a negative n, the last."""
    lengths = sizes(collection)
    if not which.lengths:
        count = cast(INT, troubles, which.numbers).astype(np.int64)
        beyond = np.abs(count) > (lengths if default is None else lengths.clip(MOST_PADDED))
        limit = f"Take pads to at most {MOST_PADDED} elements"
        troubles.refuse(beyond, _TOO_FEW if default is None else limit)
        taken = np.abs(count) * ~beyond
        first = np.where(count < 0, lengths - taken, 0)
        which = Column(places(taken) + first.repeat(taken), (taken,))
    return _picked(troubles, collection, which, default, _TOO_FEW)


def _order(troubles: Troubles, collection: Column) -> Array:
    lengths, values = sizes(collection), collection.numbers
    troubles.among(lengths).refuse(
        np.isnan(values) & (lengths > 1).repeat(lengths),
        "sorting a NaN is undefined in C++. Mask it out: x[x == x].",
    )
    return np.lexsort((values, np.arange(len(lengths)).repeat(lengths)))


def _sort(troubles: Troubles, collection: Column) -> Column:
    return Column(collection.values[_order(troubles, collection)], collection.lengths)


def _argsort(troubles: Troubles, collection: Column) -> Column:
    return Column(_indices(collection).values[_order(troubles, collection)], collection.lengths)


def _indices(collection: Column) -> Column:
    return Column(places(sizes(collection)).astype(SIZE), collection.lengths)


def _reverse(_: Troubles, collection: Column) -> Column:
    lengths = sizes(collection)
    last = (lengths.cumsum() - 1).repeat(lengths)
    return Column(collection.values[last - places(lengths)], collection.lengths)


def _concatenate(troubles: Troubles, *parts: Column) -> Column:
    lengths = np.sum([sizes(part) for part in parts], axis=0)
    values = np.empty(lengths.sum(), common(*(part.numbers for part in parts)))
    first = starts(lengths)
    for part in parts:
        own = sizes(part)
        values[first.repeat(own) + places(own)] = converted(
            values.dtype, troubles.among(own), part.values
        )
        first += own
    return Column(values, (lengths,))


def _listed(type_: Type | None, troubles: Troubles, *items: Column) -> Column:
    type_ = common(*map(single, items)) if type_ is None else type_
    table = np.stack([converted(type_, troubles, single(item)) for item in items], axis=1)
    return Column(table.ravel(), (np.full(len(table), len(items)),))


def _where(troubles: Troubles, condition: Column, first: Column, second: Column) -> Column:
    """A number takes the type of the collection beside it."""
    sizes(condition)
    typed = [each for each in (first, second) if each.lengths] or [first, second]
    type_ = common(*(each.numbers for each in typed))
    troubles, (condition, *choices) = matched(troubles, [condition, first, second])
    ours, theirs = (converted(type_, troubles, each.numbers) for each in choices)
    return Column(np.where(condition.truths, ours, theirs), condition.lengths)


def _choose(troubles: Troubles, condition: Column, first: Column, second: Column) -> Column:
    if condition.lengths or bool(first.lengths) != bool(second.lengths):
        raise HepulimError(
            "'?:' chooses once for each entry. For each element, write Where(c, a, b)."
        )
    picked = condition.truths
    if first.lengths:
        return _concatenate(troubles, only_where(first, picked), only_where(second, ~picked))
    if first.is_text and second.is_text:
        return Column(np.where(picked, first.values, second.values))
    type_ = common(first.numbers, second.numbers)
    arms = [np.where(p, arm.values, False) for p, arm in ((picked, first), (~picked, second))]
    return Column(np.where(picked, *(converted(type_, troubles, arm) for arm in arms)))


LISTS = {"RVecF": "float", "RVecD": "double", "RVecI": "int", "RVecB": "bool"}
"""The collections that may be written with braces, and their elements' types."""

ELEMENTS: dict[str, Callable[..., Column]] = {
    "index": _subscript,
    "at": _at,
    "front": functools.partial(_end, False),
    "back": functools.partial(_end, True),
    "Take": _take,
    "Sort": _sort,
    "Argsort": _argsort,
    "Reverse": _reverse,
    "Nonzero": lambda _, collection: _masked(_indices(collection), collection.truths),
    "Concatenate": _concatenate,
    "Where": _where,
    "?": _choose,
    "{": functools.partial(_listed, None),
    **{name: functools.partial(_listed, TYPES[type_]) for name, type_ in LISTS.items()},
}
