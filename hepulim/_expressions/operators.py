"""Operations that work element by element, on aligned columns.

Arithmetic is in double precision, as in ROOT. Integers stay integers only through comparisons,
`%` and bit operations, so that masks and event numbers keep all their 64 bits.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import (
    MISSING,
    OVERRULED,
    UNDEFINED,
    Array,
    Column,
    aligned,
    derived,
    with_entry_flags,
    with_flags,
)
from hepulim._expressions.functions import FUNCTIONS
from hepulim._expressions.syntax import Step


def _arithmetic(operation: Callable[..., Any], *operands: Column) -> Column:
    return derived(operation(*(operand.doubles for operand in operands)), operands)


def _function(operation: Callable[..., Any], *operands: Column) -> Column:
    """Arithmetic that can leave its domain."""
    arguments = [operand.doubles for operand in operands]
    values = operation(*arguments)
    finite = np.isfinite(values)
    if np.all(finite) or not operands:
        return derived(values, operands)
    if operation in (np.minimum, np.maximum):  # ROOT's answer to a NaN depends on the order
        return derived(values, operands, np.isnan(values) * UNDEFINED)
    made_here = functools.reduce(np.logical_and, map(np.isfinite, arguments), ~finite)
    return derived(values, operands, made_here * UNDEFINED)


def _compare(operation: np.ufunc, left: Column, right: Column) -> Column:
    if left.is_text != right.is_text:
        raise HepulimError("a string is compared with a number. 'hepulim inspect' shows each type.")
    if left.is_text and operation not in (np.equal, np.not_equal):
        raise HepulimError("strings can be compared only with == and !=")
    return derived(operation(left.values, right.values), [left, right])


def _contains(text: Column, part: Column) -> Column:
    if not (text.is_text and part.is_text):
        raise HepulimError("strstr takes two strings")
    return derived(np.strings.find(text.values, part.values) >= 0, [text, part])


def _integers(column: Column) -> tuple[Array, Any]:
    """Truncated towards zero, as ROOT casts them, and a flag where that is impossible."""
    values = column.numbers
    if values.dtype.kind != "f":
        return values if values.dtype == np.uint64 else values.astype(np.int64), None
    fits = np.abs(values) < 2.0**63
    return np.where(fits, values, 0).astype(np.int64), ~fits * UNDEFINED


def _bits(operation: np.ufunc, left: Column, right: Column) -> Column:
    if operation in (np.bitwise_and, np.bitwise_or) and (
        left.values.dtype == right.values.dtype == np.bool_
    ):
        return _logic(operation is np.bitwise_or, left, right)
    (ours, our_flags), (theirs, their_flags) = _integers(left), _integers(right)
    values = operation(ours.astype(np.uint64), theirs.astype(np.uint64))
    return derived(values, [left, right], our_flags, their_flags)


def _remainder(left: Column, right: Column) -> Column:
    """Of the truncated operands, with the sign of the left one."""
    (ours, our_flags), (theirs, their_flags) = _integers(left), _integers(right)
    if ours.dtype != theirs.dtype:
        size = np.fmod(np.abs(ours).astype(np.uint64), np.abs(theirs).astype(np.uint64))
        values = size if ours.dtype == np.uint64 else np.sign(ours) * size.astype(np.int64)
    else:
        values = np.fmod(ours, theirs)
    result = derived(values, [left, right], our_flags, their_flags, (theirs == 0) * UNDEFINED)
    invalid = functools.reduce(
        np.logical_or, (f for f in (our_flags, their_flags) if f is not None), theirs == 0
    )
    if np.any(invalid):
        return Column(np.where(invalid, np.nan, values), result.lengths, result.flags)
    return result


def _parity(odd: bool, operand: Column) -> Column:
    values, flags = _integers(operand)
    return derived((values % 2 == 1) == odd, [operand], flags)


def _not(operand: Column) -> Column:
    return derived(~operand.truths, [operand])


def _invert(operand: Column) -> Column:
    if operand.values.dtype == np.bool_:
        return _not(operand)
    if operand.values.ndim:
        raise HepulimError("'~' of a branch is true even for 1. Write '!' to negate a condition.")
    values, flags = _integers(operand)
    return derived(~values.astype(np.uint64), [operand], flags)


def _logic(is_or: bool, left: Column, right: Column) -> Column:
    ours, theirs = left.truths, right.truths
    result = derived(ours | theirs if is_or else ours & theirs, [left, right])
    if result.flags is None:
        return result
    # A sound operand that settles the answer makes the other's troubles harmless.
    settled = functools.reduce(
        np.logical_or,
        ((c.truths == is_or) & ~c.flagged(MISSING | UNDEFINED) for c in (left, right)),
    )
    missing = result.flags & MISSING
    harmless = missing | missing * OVERRULED if is_or else missing
    return with_flags(result.values, result.lengths, [np.where(settled, harmless, result.flags)])


def _choose(condition: Column, first: Column, second: Column) -> Column:
    if first.is_text != second.is_text:
        raise HepulimError("one branch of '?:' is a string and the other a number")
    picked = condition.truths
    result = derived(np.where(picked, first.values, second.values), [condition, first, second])
    if result.flags is None:
        return result
    own = [np.uint8(0) if c.flags is None else c.flags for c in (condition, first, second)]
    taken = own[0] | np.where(picked, own[1], own[2])
    unused = result.flags & ~taken & MISSING
    return with_flags(result.values, result.lengths, [taken, unused, unused * OVERRULED])


_partial = functools.partial

_OPERATORS: dict[str, Callable[..., Column]] = {
    "+": _partial(_arithmetic, np.add),
    "-": _partial(_arithmetic, np.subtract),
    "*": _partial(_arithmetic, np.multiply),
    "negative": _partial(_arithmetic, np.negative),
    "positive": _partial(_arithmetic, np.positive),
    "/": _partial(_function, np.divide),
    "^": _partial(_function, np.power),
    "%": _remainder,
    "==": _partial(_compare, np.equal),
    "!=": _partial(_compare, np.not_equal),
    "<": _partial(_compare, np.less),
    "<=": _partial(_compare, np.less_equal),
    ">": _partial(_compare, np.greater),
    ">=": _partial(_compare, np.greater_equal),
    "&": _partial(_bits, np.bitwise_and),
    "|": _partial(_bits, np.bitwise_or),
    "<<": _partial(_bits, np.left_shift),
    ">>": _partial(_bits, np.right_shift),
    "&&": _partial(_logic, False),
    "||": _partial(_logic, True),
    "!": _not,
    "~": _invert,
    "?": _choose,
    "strstr": _contains,
    "TMath::Even": _partial(_parity, False),
    "TMath::Odd": _partial(_parity, True),
    **{name: _partial(_function, function.apply) for name, function in FUNCTIONS.items()},
}


def elementwise(step: Step, operands: Sequence[Column]) -> Column:
    flags = [each.entry_flags for each in operands if each.entry_flags is not None]
    columns = aligned(operands)
    if step.operation == "formula":
        result = derived(step.value(*(each.numbers for each in columns)), columns)
    else:
        result = _OPERATORS[step.operation](*columns)
    if step.operation == "&&":  # a guard that fails drops the entry in any case
        for guard in (each for each in operands if not each.lengths):
            flags = [each * guard.holds for each in flags]
    return with_entry_flags(result, flags)
