"""RVec's functions that give one value for a whole collection."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from hepulim._expressions.columns import Array, Column, reduce_lists
from hepulim._expressions.cpp.conversions import DOUBLE, SIZE, check_range, floating
from hepulim._expressions.cpp.elements import IS_EMPTY
from hepulim._expressions.cpp.lists import matched, places, sizes, starts, summed
from hepulim._expressions.cpp.scalars import rounded
from hepulim._expressions.cpp.troubles import Troubles
from hepulim._expressions.reductions import size


def _sum(troubles: Troubles, collection: Column) -> Array:
    """In the elements' own type, however narrow; only bools are counted in another."""
    lengths, values = sizes(collection), collection.numbers
    if values.dtype.kind == "f":
        return summed(values, lengths)
    sums = reduce_lists(np.add, values.astype(SIZE) if values.dtype == bool else values, lengths)
    check_range(troubles, sums, reduce_lists(np.add, collection.doubles, lengths))
    return sums


def _mean(troubles: Troubles, collection: Column) -> Any:
    return _sum(troubles, collection).astype(DOUBLE) / sizes(collection).clip(1)


def _any(_: Troubles, collection: Column) -> Array:
    return reduce_lists(np.logical_or, collection.truths, sizes(collection))


def _all(_: Troubles, collection: Column) -> Array:
    return ~reduce_lists(np.logical_or, ~collection.truths, sizes(collection))


def _place_of(extreme: np.ufunc, _: Troubles, collection: Column) -> Array:
    """As std::max_element: the first of equals, and a NaN only if it leads its list."""
    lengths, values = sizes(collection), collection.numbers
    place = places(lengths)
    wins = values == reduce_lists(extreme, values, lengths).repeat(lengths)
    wins |= np.isnan(values) & (place == 0)
    return reduce_lists(np.minimum, np.where(wins, place, len(values)), lengths).astype(SIZE)


def _extreme(extreme: np.ufunc, troubles: Troubles, collection: Column) -> Array:
    lengths = sizes(collection)
    troubles.refuse(lengths == 0, IS_EMPTY)
    positions = starts(lengths) + _place_of(extreme, troubles, collection).astype(np.int64)
    result = np.zeros(len(lengths), collection.values.dtype)
    result[lengths > 0] = collection.values[positions[lengths > 0]]
    return result


def _invariant_mass(troubles: Troubles, *coordinates: Column) -> Any:
    """In the order and the precision of ROOT's own, whose cancellations are large in floats."""
    for each in coordinates:
        sizes(each)
    _, columns = matched(troubles, coordinates)
    pt, eta, phi, mass = (each.numbers.astype(floating(each.values)) for each in columns)
    x, y, z = pt * rounded(np.cos, phi), pt * rounded(np.sin, phi), pt * rounded(np.sinh, eta)
    energy = np.sqrt(x * x + y * y + z * z + mass * mass)
    energy, x, y, z = (
        summed(each.astype(energy.dtype), sizes(columns[0])) for each in (energy, x, y, z)
    )
    return np.sqrt(energy * energy - x * x - y * y - z * z)


SUMMARIES: dict[str, Callable[..., Any]] = {
    "size": lambda _, collection: size(collection).values.astype(SIZE),
    "empty": lambda _, collection: size(collection).values == 0,
    "Sum": _sum,
    "Mean": _mean,
    "Any": _any,
    "All": _all,
    "Min": functools.partial(_extreme, np.fmin),
    "Max": functools.partial(_extreme, np.fmax),
    "ArgMin": functools.partial(_place_of, np.fmin),
    "ArgMax": functools.partial(_place_of, np.fmax),
    "InvariantMass": _invariant_mass,
}
