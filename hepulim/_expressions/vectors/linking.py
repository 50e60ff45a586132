"""Steps on vectors, rewritten as steps on their coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hepulim._base.errors import HepulimError
from hepulim._expressions.syntax import Step
from hepulim._expressions.vectors.classes import (
    ACCESSORS,
    CARTESIAN,
    CLASSES,
    CONSTRUCTORS,
    UTILITIES,
    VectorClass,
    quantity_of,
)
from hepulim._expressions.vectors.kinematics import TEMPORAL, Formula

NOT_A_NUMBER = (
    "this is a vector, where a number is needed. Take one from it, as with .Pt() or .M()."
)

_PICKING = frozenset(["index", "at", "front", "back", "Take", "Reverse"])
_COUNTING = frozenset(["size", "empty", "Length$"])


@dataclass(frozen=True)
class Vector:
    """One for each entry, or a collection of them, as its coordinates are."""

    class_: VectorClass
    slots: tuple[int, ...]


Value = int | Vector
"""The slot of a number, or the slots of a vector."""


def stored_vector(
    name: str, find: Callable[[str], str | None]
) -> tuple[VectorClass, list[str]] | None:
    """The class of which the name has all the members, and their branches."""
    for class_ in CLASSES:
        branches: list[str] = []
        for member in class_.members:
            if not (branch := find(f"{name}.{member}")):
                break
            branches.append(branch)
        else:
            return class_, branches
    return None


def concerns_vectors(step: Step, operands: Sequence[Value]) -> bool:
    is_own = step.operation in CONSTRUCTORS or step.operation.startswith(".")
    return is_own or any(isinstance(each, Vector) for each in operands)


class Rewriter:
    def __init__(self, step: Step, intern: Callable[[Step], int]) -> None:
        self._step, self._intern = step, intern

    def rewritten(self, operands: Sequence[Value]) -> Value:
        operation = self._step.operation
        vectors = [each for each in operands if isinstance(each, Vector)]
        numbers = [each for each in operands if isinstance(each, int)]
        leads = bool(vectors) and operands[0] is vectors[0]
        if operation.startswith("."):
            if numbers:
                raise HepulimError(f"{operation[1:]}() takes vectors, such as a TLorentzVector")
            return self._method(operation[1:], *vectors)
        if operation in CONSTRUCTORS and not vectors:
            return self._constructed(CONSTRUCTORS[operation], numbers)
        if len(vectors) == 2 and (not numbers or (operation == "?" and not leads)):
            return self._of_two(operation, vectors, numbers)
        if leads and operation in _COUNTING:
            return self._emit(operation, vectors[0].slots[0])
        if leads and len(vectors) == 1 and operation in _PICKING and len(numbers) < 2:
            slots = (self._emit(operation, slot, *numbers) for slot in vectors[0].slots)
            return replace(vectors[0], slots=tuple(slots))
        if operation in ("negative", "*") or (operation == "/" and leads):
            scaled = [self._emit(operation, slot, *numbers) for slot in self._cartesian(vectors[0])]
            return self._from_cartesian(scaled, vectors[0].class_)
        raise HepulimError(NOT_A_NUMBER)

    def _method(self, name: str, owner: Vector, other: Vector | None = None) -> Value:
        if name in ACCESSORS:
            return self._quantity(quantity_of(name, owner.class_), owner)
        if other is None:
            spatial = CONSTRUCTORS["TVector3" if owner.class_.is_classic else "XYZVector"]
            return Vector(spatial, self._cartesian(owner)[:3])
        if name == "Dot":
            _require_alike(owner, other)
        return self._formula(".DeltaPhi" if name == "DeltaPhi" else name, owner, other)

    def _of_two(self, operation: str, vectors: Sequence[Vector], condition: Sequence[int]) -> Value:
        """A sum or a choice has the coordinates of its first vector, as in ROOT."""
        first, second = vectors
        if operation == "InvariantMass":
            return self._quantity("m", self._sum("+", first, second))
        if operation in UTILITIES:
            return self._formula(operation, first, second)
        if operation == "*":
            return self._method("Dot", first, second)
        if operation in ("+", "-"):
            return self._sum(operation, first, second)
        if operation not in ("?", "Concatenate"):
            raise HepulimError(NOT_A_NUMBER)
        _require_alike(first, second)
        pairs = zip(first.slots, self._converted(second, first.class_).slots, strict=True)
        return replace(first, slots=tuple(self._emit(operation, *condition, *p) for p in pairs))

    def _sum(self, sign: str, first: Vector, second: Vector) -> Vector:
        _require_alike(first, second)
        pairs = zip(self._cartesian(first), self._cartesian(second), strict=True)
        return self._from_cartesian([self._emit(sign, *pair) for pair in pairs], first.class_)

    def _constructed(self, class_: VectorClass, arguments: Sequence[int]) -> Vector:
        """Through formulas, so that each coordinate has the shape and the troubles of all."""
        given = Vector(class_, tuple(self._emit("double", each) for each in arguments))
        names = ("phi in one turn" if name == "phi" else name for name in class_.coordinates)
        return Vector(class_, tuple(self._formula(name, given) for name in names))

    def _cartesian(self, vector: Vector) -> tuple[int, ...]:
        return tuple(self._quantity(name, vector) for name in CARTESIAN[: len(vector.slots)])

    def _from_cartesian(self, slots: Sequence[int], class_: VectorClass) -> Vector:
        cartesian = replace(class_, coordinates=CARTESIAN[: len(slots)])
        return self._converted(Vector(cartesian, tuple(slots)), class_)

    def _converted(self, vector: Vector, class_: VectorClass) -> Vector:
        return Vector(class_, tuple(self._quantity(name, vector) for name in class_.coordinates))

    def _quantity(self, name: str, vector: Vector) -> int:
        if name in vector.class_.coordinates:
            return vector.slots[vector.class_.coordinates.index(name)]
        if name in TEMPORAL and len(vector.slots) == 3:
            raise HepulimError("this needs an energy, which a three-vector does not have")
        return self._formula(name, vector)

    def _formula(self, quantity: str, *vectors: Vector) -> int:
        formula = Formula(quantity, tuple(each.class_ for each in vectors))
        slots = (slot for each in vectors for slot in each.slots)
        return self._intern(
            replace(self._step, operation="formula", arguments=tuple(slots), value=formula)
        )

    def _emit(self, operation: str, *arguments: int) -> int:
        return self._intern(replace(self._step, operation=operation, arguments=arguments))


def _require_alike(first: Vector, second: Vector) -> None:
    if len(first.slots) != len(second.slots):
        raise HepulimError("this mixes a three-vector and a four-vector. Take the latter's Vect().")
