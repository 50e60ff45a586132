"""Expressions linked to one tree: a single list of steps, in which shared work is done once."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place, quoted, suggestion
from hepulim._expressions.columns import Column
from hepulim._expressions.cpp import evaluation as cpp
from hepulim._expressions.functions import CONSTANTS
from hepulim._expressions.grammars import GRAMMARS
from hepulim._expressions.indexing import element
from hepulim._expressions.operators import elementwise
from hepulim._expressions.parser import MAX_DEPTH, parse
from hepulim._expressions.reductions import REDUCTIONS
from hepulim._expressions.syntax import RDATAFRAME, Expression, Step


class Namespace(Protocol):
    """The names that a tree offers."""

    description: str
    aliases: dict[str, str]

    def find(self, name: str) -> str | None:
        """The full name of the branch meant."""

    def names(self) -> Iterable[str]: ...


@dataclass(frozen=True)
class Scope:
    """What an expression can name, beside the tree's own names."""

    defines: Mapping[str, Expression]
    first_entry: int = 0
    entries: int = 0
    linked: dict[str, int] = field(default_factory=dict)
    remarks: list[Caution] = field(default_factory=list)
    """Those of the tree's aliases that were linked."""


class Program:
    def __init__(self, tree: Namespace) -> None:
        self._tree = tree
        self._steps: list[tuple[Step, Expression]] = []
        self._slots: dict[tuple[object, ...], int] = {}
        self.problems: list[str] = []
        """One for each name that could not be linked."""
        self.needs_other_files = False
        """Whether it uses Entry$ or Entries$, which count through all files of a sample."""

    @property
    def branches(self) -> list[str]:
        return [str(step.value) for step, _ in self._steps if step.operation == "branch"]

    def add(self, expression: Expression, scope: Scope, within: tuple[str, ...] = ()) -> int:
        """Link an expression, and return the slot of its result."""
        slots: list[int] = []
        for step in expression.steps:
            if step.operation == "name":
                try:
                    slots.append(self._name(step, expression, scope, within))
                except HepulimError as error:
                    self.problems.append(expression.complaint(step.position, str(error)))
                    slots.append(-1)
            else:
                linked = replace(step, arguments=tuple(slots[i] for i in step.arguments))
                slots.append(self._intern(linked, expression))
        return slots[-1]

    def _name(self, step: Step, origin: Expression, scope: Scope, within: tuple[str, ...]) -> int:
        name = str(step.value)

        def leaf(operation: str, value: str | float) -> int:
            return self._intern(Step(operation, (), value, step.position), origin)

        if name in scope.defines:
            return self._expand(name, scope.defines[name], scope, within)
        self.needs_other_files |= name in ("Entry$", "Entries$")
        if name in ("Entry$", "LocalEntry$"):
            return leaf("entry", scope.first_entry if name == "Entry$" else 0)
        if name == "rdfentry_" and origin.syntax == RDATAFRAME:
            self.needs_other_files = True
            return self._intern(Step("size_t", (leaf("entry", scope.first_entry),)), origin)
        if name == "Entries$":
            return leaf("literal", scope.entries)
        if branch := self._tree.find(name):
            return leaf("branch", branch)
        if text := self._tree.aliases.get(name):
            alias = replace(parse(text), place=Place(self._tree.description, key=f"alias {name}"))
            scope.remarks.extend(remark.within(f"In the alias {name}") for remark in alias.remarks)
            # The tree's aliases know nothing of the config's defines.
            bare = replace(scope, defines={}, linked={}) if scope.defines else scope
            return self._expand(f"alias {name}", alias, bare, within)
        if name in CONSTANTS:
            return leaf("literal", CONSTANTS[name])
        if name.endswith("$"):
            raise HepulimError(f"{name} is not supported. Use an index, or Sum$, Min$ or Max$.")
        hint = suggestion(name, [*scope.defines, *self._tree.aliases, *self._tree.names()])
        hint = GRAMMARS[RDATAFRAME].advice if name == "rdfentry_" else hint
        raise HepulimError(f"no branch {quoted(name)} in {self._tree.description}. {hint}")

    def _expand(self, name: str, body: Expression, scope: Scope, within: tuple[str, ...]) -> int:
        if name in within:
            raise HepulimError(f"{name} is defined in terms of itself")
        if len(within) >= MAX_DEPTH:
            raise HepulimError(f"definitions are nested beyond the limit of {MAX_DEPTH} levels")
        if name not in scope.linked:
            scope.linked[name] = self.add(body, scope, (*within, name))
        return scope.linked[name]

    def _intern(self, step: Step, origin: Expression) -> int:
        if step.operation == "Alt$" and step.arguments[0] >= 0:
            primary, _ = self._steps[step.arguments[0]]
            if primary.operation == "index":
                step = replace(step, arguments=(*step.arguments, primary.arguments[1]))
        key = (
            step.operation,
            step.arguments,
            repr(step.value),
            origin.syntax if step.arguments else "",
        )
        if key not in self._slots:
            self._slots[key] = len(self._steps)
            self._steps.append((step, origin))
        return self._slots[key]

    def run(
        self, branches: Mapping[str, Column], start: int, stop: int, wanted: set[int]
    ) -> dict[int, Column]:
        """The wanted slots on these entries. Other results are freed after their last use."""
        last_use = {i: slot for slot, (step, _) in enumerate(self._steps) for i in step.arguments}
        results: dict[int, Column] = {}
        for slot, (step, origin) in enumerate(self._steps):
            if step.operation == "branch":
                results[slot] = branches[str(step.value)]
                continue
            try:
                with np.errstate(all="ignore"):
                    operands = [results[i] for i in step.arguments]
                    results[slot] = _apply(step, origin, operands, start, stop)
            except HepulimError as error:
                raise HepulimError(origin.complaint(step.position, str(error))) from None
            for used in set(step.arguments) - wanted:
                if last_use[used] == slot:
                    del results[used]
        return {slot: results[slot].per_entry(stop - start) for slot in wanted}


def _apply(step: Step, origin: Expression, operands: list[Column], start: int, stop: int) -> Column:
    if step.operation == "literal":
        return Column(np.asarray(step.value))
    if step.operation == "entry":
        return Column(np.arange(start, stop) + int(step.value or 0))
    if origin.syntax == RDATAFRAME:
        return cpp.apply(step, operands, stop - start, functools.partial(origin.fault, step))
    if step.operation == "index":  # a constant index stays one
        return element(operands[0], operands[1], kept=int(step.value or 0))
    if step.operation in REDUCTIONS:
        return REDUCTIONS[step.operation](*(each.per_entry(stop - start) for each in operands))
    return elementwise(step, operands)
