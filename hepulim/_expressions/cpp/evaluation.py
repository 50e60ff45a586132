"""One step in RDataFrame's syntax. Whatever goes wrong in an element goes wrong in its entry."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hepulim._expressions.columns import MISSING, Array, Column, with_entry_flags
from hepulim._expressions.cpp.conversions import INT, floating
from hepulim._expressions.cpp.elements import ELEMENTS
from hepulim._expressions.cpp.lists import matched
from hepulim._expressions.cpp.scalars import COMPARISONS, SCALARS
from hepulim._expressions.cpp.summaries import SUMMARIES
from hepulim._expressions.cpp.troubles import Troubles
from hepulim._expressions.operators import elementwise
from hepulim._expressions.syntax import Step

_NO_VALUE = (
    "an operand is an empty optional field in some entries. Guard it with an earlier condition, "
    "or use Alt$ in the default syntax."
)


def apply(
    step: Step, operands: Sequence[Column], entries: int, located: Callable[[str], str]
) -> Column:
    """`located` turns the message of one of this step's faults into what the user reads."""
    troubles, bare = Troubles(), [Column(each.values, each.lengths) for each in operands]
    result = _result(step, troubles, bare, entries)
    faults: dict[str, Array] = {}
    for operand, reached in zip(operands, _reached(step.operation, operands), strict=True):
        for message, where in operand.faults.items():
            if np.any(where := where & reached):
                faults[message] = where | faults.get(message, False)
        if (flags := operand.flags_of_entries) is not None:
            troubles.refuse((flags & MISSING != 0) & reached, _NO_VALUE)
            troubles.flags.append((flags & ~MISSING) * reached)
    faults |= {located(message): where for message, where in troubles.faults.items()}
    return replace(with_entry_flags(result, troubles.flags), faults=faults)


def _reached(operation: str, operands: Sequence[Column]) -> list[Any]:
    """The entries in which C++ evaluates each operand. RVec's && and || always take both."""
    if operation == "?":
        return [True, operands[0].truths, ~operands[0].truths]
    if operation in ("&&", "||") and not any(each.lengths for each in operands):
        return [True, operands[0].truths == (operation == "&&")]
    return [True] * len(operands)


def _result(step: Step, troubles: Troubles, operands: list[Column], entries: int) -> Column:
    operation = step.operation
    if operation in ELEMENTS:
        return ELEMENTS[operation](troubles, *(each.per_entry(entries) for each in operands))
    if operation in SUMMARIES:
        return Column(SUMMARIES[operation](troubles, *operands))
    troubles, operands = matched(troubles, operands)
    lengths = next((each.lengths for each in operands if each.lengths), ())
    if operation in COMPARISONS and any(each.is_text for each in operands):
        values = elementwise(step, operands).values
    elif operation == "formula":
        values = np.asarray(step.value(*(each.numbers for each in operands)))
    else:
        arrays = [each.numbers for each in operands]
        if lengths and operation == "abs":  # RVec's has no overload for integers
            arrays = [arrays[0].astype(floating(*arrays))]
        values = np.asarray(SCALARS[operation](troubles, *arrays))
    if lengths and (operation in COMPARISONS or operation in ("&&", "||")):
        values = values.astype(INT)
    elif lengths and operation in ("!", "~", "negative", "positive"):
        values = values.astype(operands[0].values.dtype)
    return Column(values, lengths)
