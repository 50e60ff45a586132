"""What the two syntaxes spell and group differently. The parser is common to both."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from hepulim._base.errors import quoted, suggestion
from hepulim._expressions.cpp.conversions import TYPES
from hepulim._expressions.functions import CASTS, FUNCTIONS, SPECIAL_ARITIES
from hepulim._expressions.literals import cpp_number, ttree_number
from hepulim._expressions.syntax import RDATAFRAME, TTREE
from hepulim._expressions.vectors.classes import CONSTRUCTORS, METHODS, UTILITIES

COMPARISONS = frozenset(["==", "!=", "<", "<=", ">", ">="])
_ARITHMETIC = frozenset("+-*/%")
_COUNTS = ("no", "one", "two", "three", "four", "five")
_NAMESPACE = re.compile(r"^(?:std::|(?:ROOT::)?(?:VecOps::|(?:Math::)?(?:VectorUtil::)?))")

Arities = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True)
class Operand:
    step: int
    operator: str = ""
    """Its outermost operator, unless that stands in parentheses."""
    is_truth: bool = False
    span: tuple[int, int] = (0, 0)
    """Where it stands in the text, if it is an argument or the owner of an element."""


@dataclass(frozen=True)
class Grammar:
    name: str
    binding: Mapping[str, int]
    functions: Arities
    methods: Arities
    casts: Mapping[str, str]
    number: Callable[[str], Any]
    ambiguity: Callable[[str, Operand, Operand], str]
    """Why an operation, as written, does not mean one thing to everyone."""
    last_element: str
    advice: str
    """For those who use one of its names in the other syntax."""

    def callables(self, kind: str) -> Arities:
        return self.methods if kind == "method" else self.functions

    def miscounted(self, kind: str, name: str, given: int) -> str:
        """The refusal of a call with the wrong number of arguments."""
        arities = self.callables(kind)[name]
        counts = " or ".join(_COUNTS[arity] for arity in arities)
        noun = "argument" if arities == (1,) else "arguments"
        hints = [g.advice for g in GRAMMARS.values() if given in g.callables(kind).get(name, ())]
        return ". ".join([f"{name} takes {counts} {noun}, not {given}", *hints])

    def unknown(self, kind: str, name: str) -> str:
        """The refusal of a function or method that this syntax lacks."""
        known = self.callables(kind)
        hints = [other.advice for other in GRAMMARS.values() if name in other.callables(kind)]
        if not hints or known.keys() & {f"{name}$", name.removesuffix("$")}:
            hints.insert(0, suggestion(name, known))
        noun = "method" if kind == "method" else "function"
        return f"unknown {noun} {quoted(name)}. {' '.join(hints)}"


def unqualified(function: str) -> str:
    return _NAMESPACE.sub("", function)


def _binding(*levels: str) -> dict[str, int]:
    return {symbol: level for level, row in enumerate(levels, 1) for symbol in row.split()}


def _arities(names: Mapping[str, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
    return {name: arities for row, arities in names.items() for name in row.split()}


def _masked_comparison(operator: str, left: Operand, right: Operand) -> str:
    if {left.operator, right.operator} & COMPARISONS and not (left.is_truth and right.is_truth):
        return (
            f"'{operator}' masks a number with a comparison. Write (a {operator} b) == c to test "
            f"bits, or '{operator * 2}' to join conditions."
        )
    return ""


def _ttree_ambiguity(operator: str, left: Operand, right: Operand) -> str:
    inner = {left.operator, right.operator}
    if operator in ("&", "|"):
        return _masked_comparison(operator, left, right)
    if operator in ("<<", ">>") and inner & (_ARITHMETIC | {"<<", ">>"}):
        return "ROOT and C group a shift and the operator beside it differently. Add parentheses."
    if operator in ("*", "/", "%") and left.operator == "%":
        return f"ROOT reads a % b {operator} c as a % (b {operator} c). Add parentheses."
    if operator == "^" and "^" in inner:
        return "ROOT and Python group a^b^c differently. Add parentheses."
    if operator == "^" and left.is_truth and right.is_truth:
        return "'^' is a power. For an exclusive or, write (a) != (b)."
    return ""


def _cpp_ambiguity(operator: str, left: Operand, right: Operand) -> str:
    """Only what is valid C++, and never meant."""
    if operator in ("&", "|"):
        return _masked_comparison(operator, left, right)
    if operator == "^" and _masked_comparison(operator, left, right):
        return "in C++, '^' is an exclusive or, taken after comparisons. A power is pow(a, b)."
    if any({operator, left.operator} <= level for level in ({"==", "!="}, {"<", "<=", ">", ">="})):
        return "C++ compares the truth of the first comparison with the third term. Use &&."
    return ""


_COMMON = (
    {name: (function.arity,) for name, function in FUNCTIONS.items()}
    | {name: (len(class_.coordinates),) for name, class_ in CONSTRUCTORS.items()}
    | dict.fromkeys(UTILITIES, (2,))
)

GRAMMARS = {
    TTREE: Grammar(
        name=TTREE,
        binding=_binding(
            *("||", "&&", "not", "|", "&", "== != < <= > >=", "<< >>", "+ -", "* / %"),
            *("sign", "^", "cast"),
        ),
        functions=_COMMON | {name: (arity,) for name, arity in SPECIAL_ARITIES.items()},
        methods=METHODS | {"size": (0,)},
        casts=CASTS,
        number=ttree_number,
        ambiguity=_ttree_ambiguity,
        last_element="x[Length$(x)-1]",
        advice="It belongs to the default syntax, not to 'syntax: rdataframe'.",
    ),
    RDATAFRAME: Grammar(
        name=RDATAFRAME,
        binding=_binding(
            *("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"),
            "sign not cast",
        ),
        functions=_COMMON
        | dict.fromkeys(TYPES, (1,))
        | _arities(
            {
                "TMath::Even TMath::Odd Sum Mean Any All Min Max ArgMin ArgMax": (1,),
                "Sort Argsort Reverse Nonzero": (1,),
                "Concatenate": (2,),
                "Take DeltaPhi": (2, 3),
                "Where": (3,),
                "InvariantMass": (2, 4),
                "DeltaR": (2, 4, 5),
                "DeltaR2": (4, 5),
            }
        ),
        methods=METHODS | _arities({"size empty front back": (0,), "at": (1, 2)}),
        casts={name: name for name in TYPES},
        number=cpp_number,
        ambiguity=_cpp_ambiguity,
        last_element="x.back()",
        advice="For RDataFrame's expressions, add 'syntax: rdataframe' to the config.",
    ),
}
