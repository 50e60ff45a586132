"""A parsed expression: a flat list of steps, each using the results of earlier ones."""

import re
from dataclasses import dataclass, replace
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import Place

TTREE, RDATAFRAME = "ttree", "rdataframe"
_CONTEXT = 40
_ONE_TERM = r"[\w.:`]*(?:[(\[].*[)\]])?"


@dataclass(frozen=True)
class Step:
    """`operation` is an operator, a function, a `.method`, or `literal` or `name` with a value."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: Any = None
    position: int = 0
    spans: tuple[tuple[int, int], ...] = ()
    """Where the operands of a call or an index stand in the text, for messages."""


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Step, ...]
    remarks: tuple[Caution, ...] = ()
    """Where ROOT would silently read it in another way."""
    place: Place = Place()
    syntax: str = TTREE

    @property
    def names(self) -> set[str]:
        return {str(step.value) for step in self.steps if step.operation == "name"}

    def conditions(self) -> "list[Expression]":
        """The parts that `&&` joins at the top, each as an expression of its own."""
        parts, roots = [], [len(self.steps) - 1]
        while roots:
            if (step := self.steps[root := roots.pop()]).operation == "&&":
                roots += step.arguments
            else:
                parts.append(self._subtree(root))
        return parts

    def with_name_for(self, part: "Expression", name: str) -> "Expression":
        """The same, with the name wherever it spells out that part."""
        numbers: dict[object, int] = {}

        def numbered(expression: Expression) -> list[int]:
            own: list[int] = []
            for step in expression.steps:
                key = step.operation, tuple(own[i] for i in step.arguments), repr(step.value)
                own.append(numbers.setdefault(key, len(numbers)))
            return own

        wanted, pairs = numbered(part)[-1], zip(self.steps, numbered(self), strict=True)
        steps = tuple(Step("name", value=name) if n == wanted else step for step, n in pairs)
        return replace(self, steps=steps)._subtree(len(steps) - 1)

    def _subtree(self, root: int) -> "Expression":
        used, pending = {root}, [root]
        while pending:
            fresh = set(self.steps[pending.pop()].arguments) - used
            used |= fresh
            pending += fresh
        moved = {old: new for new, old in enumerate(sorted(used))}
        steps = (
            replace(step, arguments=tuple(moved[i] for i in step.arguments))
            for step in map(self.steps.__getitem__, moved)
        )
        return replace(self, steps=tuple(steps))

    def complaint(self, position: int, message: str) -> str:
        return self.place.says(with_caret(self.text, position, message))

    def fault(self, step: Step, message: str) -> str:
        """A complaint in which {0}, {1} stand for the step's operands, as they were written."""
        texts = [" ".join(self.text[start:stop].split()) for start, stop in step.spans]
        operands = [t if re.fullmatch(_ONE_TERM, t) else f"({t})" for t in texts]
        return self.complaint(step.position, message.format(*operands))


def with_caret(text: str, position: int, message: str) -> str:
    """The message, then the text around `position` with a caret under it."""
    start = max(position - _CONTEXT, 0)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + _CONTEXT])
    return f"{message}\n    {excerpt}\n    {' ' * (position - start)}^"
