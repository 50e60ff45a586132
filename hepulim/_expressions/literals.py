"""Numbers as each syntax writes them. Each reader raises OverflowError for one too large."""

import math
import re
from typing import Any

import numpy as np

from hepulim._base.errors import HepulimError


def _split(word: str) -> tuple[str, str]:
    digits = word.lower().rstrip("ul")
    return digits, word.lower()[len(digits) :]


def _is_whole(digits: str) -> bool:
    return digits.isdigit() or digits.startswith(("0x", "0b"))


def _fraction(digits: str) -> Any:
    with np.errstate(over="ignore"):
        value = np.float32(digits[:-1]) if digits.endswith("f") else np.float64(digits)
    if not math.isfinite(value):
        raise OverflowError
    return value


def _whole(digits: str, base: int) -> int:
    try:
        return int(digits, base)
    except ValueError:  # more digits than Python converts
        raise OverflowError from None


def ttree_number(word: str) -> float:
    """Whole numbers stay exact, for bit masks and event numbers."""
    digits, _ = _split(word)
    if not _is_whole(digits):
        return float(_fraction(digits))
    value = _whole(digits, 10 if digits.isdigit() else 0)
    return value if value < 2**64 else float(value)


def cpp_number(word: str) -> Any:
    """In the first type that holds it, among those that its base and its suffix allow."""
    digits, suffix = _split(word)
    if not _is_whole(digits):
        return _fraction(digits)
    if re.fullmatch(r"0\d+", digits):
        if set(digits) & set("89"):
            raise HepulimError("in C++ a leading 0 makes a number octal. Remove it.")
        digits = f"0o{digits}"
    value = _whole(digits, 0)
    kinds = "u" if "u" in suffix else "i" if digits.isdigit() and value < 2**63 else "iu"
    for type_ in (np.dtype(f"{kind}{size}") for size in (4, 8) for kind in kinds):
        if value <= np.iinfo(type_).max and (type_.itemsize == 8 or "l" not in suffix):
            return type_.type(value)
    raise OverflowError
