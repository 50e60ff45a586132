"""The errors that users see, and the pieces their messages share."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_MOST_PROBLEMS_SHOWN = 30
_MOST_NAMES_SHOWN = 12


class HepulimError(ValueError):
    """Bad input. The message gives the cause, the place and the remedy."""

    __module__ = "hepulim"


class MethodFailure(HepulimError):
    """A comparison method gave no trustworthy number. A run reports it and goes on."""


class _Located(str):
    """A message that knows its line, so that several can be put in order."""

    line: int


@dataclass(frozen=True)
class Place:
    """Where a value stands in the user's input."""

    file: str = ""
    line: int | None = None
    key: str = ""

    def says(self, message: str) -> str:
        """The message, with this place in front."""
        where = f"{self.file}, line {self.line}" if self.line else self.file
        located = _Located(": ".join(part for part in (where, self.key, message) if part))
        located.line = self.line or 0
        return located


def refuse_all(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) == 1:
        raise HepulimError(distinct[0])
    if distinct:
        lines = [f"- {problem}" for problem in distinct[:_MOST_PROBLEMS_SHOWN]]
        if len(distinct) > len(lines):
            lines.append(f"- and {len(distinct) - len(lines)} more")
        raise HepulimError("\n".join([f"{len(distinct)} problems", *lines]))


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to a misspelt word, or else the choices."""
    names = list(choices)
    folded = {name.lower(): name for name in names}
    if nearest := difflib.get_close_matches(word[:200].lower(), folded, n=1):
        return f"Did you mean '{folded[nearest[0]]}'?"
    more = ", ..." if len(names) > _MOST_NAMES_SHOWN else "."
    return f"Choose from {', '.join(names[:_MOST_NAMES_SHOWN])}{more}" if names else ""


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"
