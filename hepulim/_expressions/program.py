"""Expressions linked to one tree: a single list of steps, in which shared work is done once."""

import functools
from collections.abc import Callable, Iterable, Mapping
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
from hepulim._expressions.vectors.classes import UTILITIES
from hepulim._expressions.vectors.linking import (
    NOT_A_NUMBER,
    Rewriter,
    Value,
    Vector,
    concerns_vectors,
    stored_vector,
)

_UNLINKED = -1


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
    linked: dict[str, Value] = field(default_factory=dict)
    remarks: list[Caution] = field(default_factory=list)
    """Those of the tree's aliases that were linked."""


class Program:
    def __init__(self, tree: Namespace) -> None:
        self._tree = tree
        self._steps: list[tuple[Step, Expression]] = []
        self._slots: dict[tuple[object, ...], int] = {}
        self._found: dict[str, Value | None] = {}
        self._results: set[int] = set()
        self.problems: list[str] = []
        """One for each name that could not be linked."""
        self.needs_other_files = False
        """Whether it uses Entry$ or Entries$, which count through all files of a sample."""

    @property
    def branches(self) -> list[str]:
        steps = (self._steps[slot][0] for slot in self._needed(self._results))
        return [str(step.value) for step in steps if step.operation == "branch"]

    def add(self, expression: Expression, scope: Scope) -> int:
        """Link an expression, and return the slot of its result."""
        result = self._link(expression, scope, ())
        if isinstance(result, Vector):
            self.problems.append(expression.complaint(0, NOT_A_NUMBER))
            return _UNLINKED
        self._results.add(result)
        return result

    def _link(self, expression: Expression, scope: Scope, within: tuple[str, ...]) -> Value:
        values: list[Value] = []
        for step in expression.steps:
            try:
                if step.operation == "name":
                    values.append(self._name(step, expression, scope, within))
                else:
                    values.append(
                        self._operation(step, expression, [values[i] for i in step.arguments])
                    )
            except HepulimError as error:
                self.problems.append(expression.complaint(step.position, str(error)))
                values.append(_UNLINKED)
        return values[-1]

    def _operation(self, step: Step, origin: Expression, operands: list[Value]) -> Value:
        if _UNLINKED in operands:
            return _UNLINKED
        if concerns_vectors(step, operands):
            return Rewriter(step, lambda each: self._intern(each, origin)).rewritten(operands)
        if step.operation in UTILITIES and len(operands) == 2:
            _require_angles(step, origin)
        slots = tuple(each for each in operands if isinstance(each, int))
        return self._intern(replace(step, arguments=slots), origin)

    def _name(self, step: Step, origin: Expression, scope: Scope, within: tuple[str, ...]) -> Value:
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
        if name not in self._found:
            self._found[name] = self._stored(name, functools.partial(leaf, "branch"))
        if (stored := self._found[name]) is not None:
            return stored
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

    def _stored(self, name: str, read: Callable[[str], int]) -> Value | None:
        refusal = None
        try:
            if branch := self._tree.find(name):
                return read(branch)
        except HepulimError as error:  # as for any object, which may yet be a vector
            refusal = error
        if vector := stored_vector(name, self._tree.find):
            class_, branches = vector
            return Vector(class_, tuple(map(read, branches)))
        if refusal:
            raise refusal
        return None

    def _expand(self, name: str, body: Expression, scope: Scope, within: tuple[str, ...]) -> Value:
        if name in within:
            raise HepulimError(f"{name} is defined in terms of itself")
        if len(within) >= MAX_DEPTH:
            raise HepulimError(f"definitions are nested beyond the limit of {MAX_DEPTH} levels")
        if name not in scope.linked:
            scope.linked[name] = self._link(body, scope, (*within, name))
        return scope.linked[name]

    def _intern(self, step: Step, origin: Expression) -> int:
        if step.operation == "Alt$":
            primary, _ = self._steps[step.arguments[0]]
            if primary.operation == "index":
                step = replace(step, arguments=(*step.arguments, primary.arguments[1]))
        syntax = origin.syntax if step.arguments else None
        key = (step.operation, step.arguments, repr(step.value), syntax)
        if key not in self._slots:
            self._slots[key] = len(self._steps)
            self._steps.append((step, origin))
        return self._slots[key]

    def _needed(self, wanted: set[int]) -> list[int]:
        """In order. A vector's other coordinates are neither read nor computed."""
        needed = set(wanted)
        for slot in reversed(range(len(self._steps))):
            if slot in needed:
                needed.update(self._steps[slot][0].arguments)
        return sorted(needed - {_UNLINKED})

    def run(
        self, branches: Mapping[str, Column], start: int, stop: int, wanted: set[int]
    ) -> dict[int, Column]:
        """The wanted slots on these entries. Other results are freed after their last use."""
        needed = self._needed(wanted)
        last_use = {i: slot for slot in needed for i in self._steps[slot][0].arguments}
        results: dict[int, Column] = {}
        for slot in needed:
            step, origin = self._steps[slot]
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


def _require_angles(step: Step, origin: Expression) -> None:
    """Of the functions of two vectors, only RDataFrame's DeltaPhi takes two numbers instead."""
    if origin.syntax != RDATAFRAME:
        raise HepulimError(f"{step.operation} takes two vectors. {GRAMMARS[RDATAFRAME].advice}")
    if step.operation != "DeltaPhi":
        raise HepulimError(f"{step.operation} takes two vectors, or four other arguments")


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
