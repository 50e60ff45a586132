"""The errors that users see, and the pieces their messages share."""

import contextlib
import difflib
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from hepulim._base.addresses import censored

_MOST_PROBLEMS_SHOWN = 30
_MOST_NAMES_SHOWN = 12


class HepulimError(ValueError):
    """Bad input. The message gives the cause, the place and the remedy."""

    __module__ = "hepulim"

    def __init__(self, *args: object) -> None:
        # Messages repeat the user's input, and end up in logs and bug reports.
        super().__init__(*(censored(each) if isinstance(each, str) else each for each in args))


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

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place in front of any refusal from within."""
        try:
            yield
        except HepulimError as error:
            raise HepulimError(self.says(str(error))) from None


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


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that a misspelt word is likely to mean."""
    folded = {name.lower(): name for name in choices}
    matches = difflib.get_close_matches(word[:200].lower(), folded, n=1)
    return folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to a misspelt word, or else the choices."""
    names = list(choices)
    if (meant := nearest(word, names)) is not None:
        return f"Did you mean '{meant}'?"
    more = ", ..." if len(names) > _MOST_NAMES_SHOWN else "."
    return f"Choose from {', '.join(names[:_MOST_NAMES_SHOWN])}{more}" if names else ""


def one_of(
    choices: Collection[str], noun: str = "value", aliases: Mapping[str, str] | None = None
) -> Callable[[object], str]:
    """A check that lets only these names through, in any case and with any joints."""

    def check(value: object) -> str:
        known = {_folded(name): name for name in choices}
        known |= {_folded(other): name for other, name in (aliases or {}).items()}
        if not isinstance(value, str) or _folded(value) not in known:
            raise HepulimError(f"unknown {noun} {quoted(value)}. {suggestion(str(value), choices)}")
        return known[_folded(value)]

    return check


def _folded(name: str) -> str:
    return re.sub(r"[\s_–-]", "", name).casefold()


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = censored(str(value))
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"
