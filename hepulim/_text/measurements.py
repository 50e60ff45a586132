"""A value with its uncertainty in one piece of text, such as `0.3 ± 0.1` or `(4.2 ± 0.5)%`."""

import re

from hepulim._base.errors import HepulimError, quoted
from hepulim._text import numbers

PLUS_MINUS = r"\s*(?:±|\+/?-|\\pm)\s*"


def measurement(value: object) -> tuple[object, float | str | None]:
    """The value, and its uncertainty if it has one: absolute, or relative with %."""
    text = numbers.normalised(value) if isinstance(value, str) else ""
    grouped = re.fullmatch(r"\(([^()]*)\)(.*)", text)
    inside, unit = grouped.groups() if grouped else (text, "")
    central, *errors = re.split(PLUS_MINUS, inside)
    if not errors:
        return value, None
    if len(errors) > 1:
        raise HepulimError(
            f"{quoted(text)}: give one uncertainty. Add them in quadrature, or name them."
        )
    (error,) = errors
    if not unit and _has_power(error) and not _has_power(central):
        raise HepulimError(
            f"in {quoted(text)} the power of ten may apply to both numbers. Put them in "
            "parentheses, as in (4.2 ± 0.5)e-3, or write it out."
        )
    if numbers.is_percentage(error) and not numbers.is_percentage(central):
        return numbers.number(central + unit), error
    return numbers.number(central + unit), numbers.non_negative(error + unit)


def _has_power(text: str) -> bool:
    return bool(re.search(numbers.POWER_OF_TEN, text))
