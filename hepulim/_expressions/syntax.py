"""A parsed expression: a flat list of steps, each using the results of earlier ones."""

from dataclasses import dataclass, replace

from hepulim._base.cautions import Caution
from hepulim._base.errors import Place

_CONTEXT = 40


@dataclass(frozen=True)
class Step:
    """`operation` is an operator, a function, or `literal` or `name` with a `value`."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: str | float | None = None
    position: int = 0


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Step, ...]
    remarks: tuple[Caution, ...] = ()
    """Where ROOT would silently read it in another way."""
    place: Place = Place()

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


def with_caret(text: str, position: int, message: str) -> str:
    """The message, then the text around `position` with a caret under it."""
    start = max(position - _CONTEXT, 0)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + _CONTEXT])
    return f"{message}\n    {excerpt}\n    {' ' * (position - start)}^"
