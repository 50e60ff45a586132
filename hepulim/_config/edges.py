"""A window's edge from its formula, in exact decimals, so that 1.8 - 0.02 is 1.78."""

import functools
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction

from hepulim._base.errors import HepulimError, quoted
from hepulim._base.geometry import as_written
from hepulim._expressions.parser import parse

_OPERATIONS: dict[str, Callable[..., Fraction | float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
    "positive": operator.pos,
    "^": math.pow,
    "pow": math.pow,
    "abs": abs,
    "min": min,
    "max": max,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
}
_parsed = functools.lru_cache(maxsize=256)(parse)


def edge_at(edge: float | str, parameters: Mapping[str, float]) -> float:
    if not isinstance(edge, str):
        return edge
    results: list[Fraction] = []
    for step in _parsed(edge).steps:
        if step.operation not in ("name", "literal", *_OPERATIONS):
            raise HepulimError(
                f"the edge {quoted(edge)} may use only + - * / ^, abs, min, max, sqrt, exp and log"
            )
        try:
            if step.operation in _OPERATIONS:
                value = _OPERATIONS[step.operation](*(results[i] for i in step.arguments))
            else:
                value = parameters[step.value] if step.operation == "name" else step.value
            # Rounding an unwieldy fraction keeps a long formula quick.
            is_exact = isinstance(value, Fraction) and value.denominator < 10**60
            results.append(Fraction(value) if is_exact else as_written(float(value)))
            number = float(value)
        except (ArithmeticError, KeyError, TypeError, ValueError):
            raise HepulimError(f"the edge {quoted(edge)} has no finite value") from None
    return number
