"""The arithmetic types of C++ on 64-bit Linux, as NumPy's, and the conversions between them."""

from typing import Any

import numpy as np

from hepulim._expressions.columns import Array
from hepulim._expressions.cpp.troubles import Troubles

Type = np.dtype[Any]

_SPELLINGS = {
    "bool": "bool, Bool_t",
    "int8": "char, signed char, Char_t, int8_t",
    "uint8": "unsigned char, UChar_t, uint8_t",
    "int16": "short, short int, Short_t, int16_t",
    "uint16": "unsigned short, UShort_t, uint16_t",
    "int32": "int, signed, signed int, Int_t, int32_t",
    "uint32": "unsigned, unsigned int, UInt_t, uint32_t",
    "int64": "long, long int, long long, long long int, Long_t, Long64_t, int64_t",
    "uint64": "unsigned long, unsigned long long, size_t, ULong_t, ULong64_t, uint64_t",
    "float32": "float, Float_t",
    "float64": "double, Double_t",
}
TYPES = {name: np.dtype(each) for each, names in _SPELLINGS.items() for name in names.split(", ")}
INT, SIZE, FLOAT, DOUBLE = (TYPES[name] for name in ("int", "size_t", "float", "double"))


def promoted(type_: Type) -> Type:
    return INT if type_.kind != "f" and type_.itemsize < INT.itemsize else type_


def usual(*arrays: Array) -> Type:
    """The type in which an operator works: the usual arithmetic conversions."""
    types = (promoted(each.dtype) for each in arrays)
    return max(types, key=lambda each: (each.kind == "f", each.itemsize, each.kind == "u"))


def common(*arrays: Array) -> Type:
    """As std::common_type, which leaves equal types alone."""
    return arrays[0].dtype if len({each.dtype for each in arrays}) == 1 else usual(*arrays)


def floating(*arrays: Array) -> Type:
    """The type in which a function of <cmath> works."""
    return FLOAT if all(each.dtype == FLOAT for each in arrays) else DOUBLE


def cast(type_: Type, troubles: Troubles, values: Array) -> Array:
    if values.dtype.kind == "f" and type_.kind in "iu":
        whole, limits = np.trunc(values, dtype=DOUBLE), np.iinfo(type_)
        fits = (whole >= limits.min) & (whole < float(limits.max + 1))
        troubles.refuse(
            ~fits,
            "a value is NaN, or does not fit the integer type that it is converted to, which is "
            "undefined in C++. Guard it with a comparison.",
        )
        values = np.where(fits, whole, 0)
    return values.astype(type_, copy=False)


def converted(type_: Type, troubles: Troubles, values: Array) -> Array:
    """A conversion that nobody wrote, and so one that should not wrap unnoticed."""
    result = cast(type_, troubles, values)
    if values.dtype != type_ and values.dtype.kind in "iu" and type_.kind in "iu":
        troubles.wrapped(result != values)
    return result


def check_range(troubles: Troubles, result: Array, estimate: Array) -> None:
    """`estimate` is the same calculation in doubles, which round a little but never wrap."""
    overflows = np.abs(estimate - result) >= 2.0 ** (8 * result.dtype.itemsize - 1)
    if result.dtype.kind == "i" and result.dtype == promoted(result.dtype):
        troubles.refuse(
            overflows, "an integer overflows, which is undefined in C++. Cast an operand to double."
        )
    else:
        troubles.wrapped(overflows)
