"""Operators and functions on numbers, in the types that C++ gives them."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import Array
from hepulim._expressions.cpp.conversions import (
    DOUBLE,
    INT,
    TYPES,
    Type,
    cast,
    check_range,
    common,
    converted,
    floating,
    promoted,
    usual,
)
from hepulim._expressions.cpp.troubles import Troubles
from hepulim._expressions.functions import FUNCTIONS

COMPARISONS = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


def _in_usual_type(*operands: Array) -> list[Array]:
    return [each.astype(usual(*operands), copy=False) for each in operands]


def _require_integers(remedy: str, *operands: Array) -> None:
    if any(each.dtype.kind == "f" for each in operands):
        raise HepulimError(f"in C++ this operator takes only integers. {remedy}")


def _arithmetic(operation: np.ufunc, troubles: Troubles, *operands: Array) -> Any:
    result = operation(*_in_usual_type(*operands))
    if result.dtype.kind != "f":
        check_range(troubles, result, operation(*operands, dtype=DOUBLE))
    return result


def _divided(troubles: Troubles, left: Array, right: Array) -> tuple[Array, Array]:
    """The quotient and the remainder of integers, rounding towards zero."""
    ours, theirs = (converted(usual(left, right), troubles, each) for each in (left, right))
    troubles.refuse(
        theirs == 0,
        "an integer is divided by zero, which is undefined in C++. Guard it with '!= 0 &&'.",
    )
    remainder = np.fmod(ours, theirs)
    return (ours - remainder) // theirs, remainder


def _quotient(troubles: Troubles, left: Array, right: Array) -> Any:
    if usual(left, right).kind == "f":
        return np.divide(*_in_usual_type(left, right))
    return _divided(troubles, left, right)[0]


def _remainder(troubles: Troubles, left: Array, right: Array) -> Array:
    _require_integers("Write fmod(a, b).", left, right)
    return _divided(troubles, left, right)[1]


def _compare(operation: np.ufunc, troubles: Troubles, left: Array, right: Array) -> Any:
    result = operation(*_in_usual_type(left, right))
    if usual(left, right).kind == "u" and "i" in (left.dtype.kind, right.dtype.kind):
        troubles.wrapped(result != operation(left, right))
    return result


def _bits(operation: np.ufunc, _: Troubles, *operands: Array) -> Any:
    is_xor = operation is np.bitwise_xor
    _require_integers("For a power, write pow(a, b)." if is_xor else "Cast to int.", *operands)
    if operation is np.invert and operands[0].dtype == np.bool_:
        raise HepulimError("in C++, '~' of a bool is always true. Write '!'.")
    return operation(*_in_usual_type(*operands))


def _shift(operation: np.ufunc, troubles: Troubles, left: Array, count: Array) -> Any:
    _require_integers("Cast to int.", left, count)
    type_ = promoted(left.dtype)
    troubles.refuse(
        (count < 0) | (count >= 8 * type_.itemsize),
        "the shift is negative or as wide as its type, which is undefined in C++. Guard it; for "
        "64 bits, write 1ULL << n.",
    )
    return operation(left.astype(type_), count.astype(type_))


def _absolute(troubles: Troubles, values: Array) -> Any:
    if promoted(values.dtype).kind == "u":
        raise HepulimError("this is unsigned, and so never negative. Cast its terms to int first.")
    return _arithmetic(np.abs, troubles, values)


def _either(takes_second: Callable[..., Any], troubles: Troubles, *operands: Array) -> Array:
    first, second = (converted(common(*operands), troubles, each) for each in operands)
    return np.where(takes_second(first, second), second, first)


def _signed(_: Troubles, size: Array, sign: Array) -> Any:
    is_negative = np.signbit(sign) if size.dtype.kind == "f" else sign < 0
    magnitude = np.abs(size.astype(promoted(size.dtype)))
    return np.where(is_negative, -magnitude, magnitude)


def rounded(function: Callable[..., Any], *operands: Array) -> Array:
    """In the operands' precision. By way of doubles, floats come out alike on every processor."""
    result = np.asarray(function(*(each.astype(DOUBLE, copy=False) for each in operands)))
    return result if result.dtype == np.bool_ else result.astype(floating(*operands), copy=False)


def _function(name: str, troubles: Troubles, *operands: Array) -> Array:
    if "::" not in name:
        return rounded(FUNCTIONS[name].apply, *operands)
    result = np.asarray(FUNCTIONS[name].apply(*(each.astype(DOUBLE) for each in operands)))
    return cast(INT, troubles, result) if name.endswith("Nint") else result


def _fraction(*operands: Array) -> Type:
    return common(*operands) if common(*operands).kind == "f" else DOUBLE


def _delta_phi(_: Troubles | None, first: Array, second: Array, half_turn: Any = np.pi) -> Array:
    type_ = _fraction(first, second)
    half = np.asarray(half_turn).astype(type_).astype(DOUBLE)
    delta = np.fmod(np.subtract(second, first, dtype=type_), 2 * half)
    turns = (delta < -half).astype(INT) - (delta > half)
    return np.asarray(delta + 2 * half * turns).astype(type_)


def _delta_r2(_: Troubles, eta1: Array, eta2: Array, *phis: Array) -> Any:
    along = np.subtract(eta1, eta2, dtype=_fraction(eta1, eta2))
    around = _delta_phi(None, *phis)
    return along * along + around * around


_partial = functools.partial

SCALARS: dict[str, Callable[..., Any]] = {
    **{name: _partial(_function, name) for name in FUNCTIONS},
    **{name: _partial(cast, type_) for name, type_ in TYPES.items()},
    **{symbol: _partial(_compare, operation) for symbol, operation in COMPARISONS.items()},
    "+": _partial(_arithmetic, np.add),
    "-": _partial(_arithmetic, np.subtract),
    "*": _partial(_arithmetic, np.multiply),
    "negative": _partial(_arithmetic, np.negative),
    "positive": _partial(_arithmetic, np.positive),
    "/": _quotient,
    "%": _remainder,
    "&": _partial(_bits, np.bitwise_and),
    "|": _partial(_bits, np.bitwise_or),
    "^": _partial(_bits, np.bitwise_xor),
    "~": _partial(_bits, np.invert),
    "<<": _partial(_shift, np.left_shift),
    ">>": _partial(_shift, np.right_shift),
    "&&": lambda _, left, right: np.logical_and(left, right),
    "||": lambda _, left, right: np.logical_or(left, right),
    "!": lambda _, values: np.logical_not(values),
    "abs": _absolute,
    "TMath::Abs": _absolute,
    # These differ only in what they make of a NaN.
    "min": _partial(_either, lambda a, b: b < a),
    "max": _partial(_either, lambda a, b: a < b),
    "TMath::Min": _partial(_either, lambda a, b: ~(a <= b)),
    "TMath::Max": _partial(_either, lambda a, b: ~(a >= b)),
    "TMath::Sign": _signed,
    "TMath::Even": lambda troubles, values: cast(TYPES["long"], troubles, values) % 2 == 0,
    "TMath::Odd": lambda troubles, values: cast(TYPES["long"], troubles, values) % 2 == 1,
    "DeltaPhi": _delta_phi,
    "DeltaR2": _delta_r2,
    "DeltaR": lambda *operands: np.sqrt(_delta_r2(*operands)),
}
"""Each takes the troubles, and then one array for each operand."""
