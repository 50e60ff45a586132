"""Text to steps, by precedence climbing.

Where C, Python and ROOT would group an expression differently, it is refused, not guessed.
"""

import functools
from collections.abc import Generator
from dataclasses import dataclass, replace

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, quoted, suggestion
from hepulim._expressions.functions import CASTS, FUNCTIONS, SPECIAL_ARITIES
from hepulim._expressions.syntax import Expression, Step, with_caret
from hepulim._expressions.tidying import tidied
from hepulim._expressions.tokens import Token, tokenize

MAX_DEPTH = 100
MAX_LENGTH = 100_000

_LEVELS = ("||", "&&", "not", "|", "&", "== != < <= > >=", "<< >>", "+ -", "* / %", "sign", "^")
_BINDING = {symbol: level for level, row in enumerate(_LEVELS, 1) for symbol in row.split()}
_COMPARISONS = frozenset(["==", "!=", "<", "<=", ">", ">="])
_ARITHMETIC = frozenset("+-*/%")
_ARITIES = {name: function.arity for name, function in FUNCTIONS.items()} | SPECIAL_ARITIES
_ARGUMENTS = ("no arguments", "one argument", "two arguments")


@dataclass(frozen=True)
class _Operand:
    step: int
    operator: str = ""
    """Its outermost operator, unless that stands in parentheses."""
    is_truth: bool = False


_Index = tuple[Token, _Operand | None]
"""A bracket and what it holds. An empty one keeps its dimension whole."""
_Rule = Generator["_Rule", _Operand, _Operand]
"""A rule of the grammar. It yields the rules that it would call, and is sent their results."""


def _driven(rule: _Rule) -> None:
    """Run a rule on a stack of our own, as Python's is too shallow for `MAX_DEPTH` brackets."""
    stack, result = [rule], None
    while stack:
        try:
            stack.append(next(stack[-1]) if result is None else stack[-1].send(result))
            result = None
        except StopIteration as done:
            stack.pop()
            result = done.value


@functools.lru_cache(maxsize=1024)
def parse(text: str, syntax: str = "ttree") -> Expression:
    if len(text) > MAX_LENGTH:
        raise HepulimError(f"the expression exceeds the limit of {MAX_LENGTH:,} characters")
    return _Parser(tidied(text)).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokenize(text)
        self._next = 0
        self._steps: list[Step] = []
        self._remarks: list[Caution] = []

    def whole(self) -> Expression:
        self._check_depth()
        _driven(self._expression(0))
        if (token := self._peek()).kind != "end":
            raise self._error(
                token, f"unexpected {quoted(token.value)}. Is an operator missing or extra?"
            )
        return Expression(self._text, tuple(self._steps), tuple(dict.fromkeys(self._remarks)))

    def _check_depth(self) -> None:
        depth = 0
        for token in self._tokens:
            depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
            if depth > MAX_DEPTH:
                raise self._error(
                    token, f"nested beyond the limit of {MAX_DEPTH} levels. Use define."
                )

    def _expression(self, binding: int) -> _Rule:
        """Everything up to an operator that binds less tightly than `binding`."""
        left = yield self._prefixed()
        while (kind := self._peek().kind) != "not" and _BINDING.get(kind, -1) >= binding:
            left = yield self._comparison(left) if kind in _COMPARISONS else self._binary(left)
        if binding == 0 and (token := self._accept("?")):
            chosen = yield self._expression(0)
            self._expect(":")
            left = self._emit("?", token, left, chosen, (yield self._expression(0)))
        return left

    def _binary(self, left: _Operand) -> _Rule:
        token = self._take()
        right = yield self._expression(_BINDING[token.kind] + 1)
        if problem := _ambiguity(token.kind, left, right):
            raise self._error(token, f"ambiguous: {problem}")
        truths = left.is_truth and right.is_truth
        is_truth = token.kind in ("&&", "||") or (token.kind in ("&", "|") and truths)
        return replace(self._emit(token.kind, token, left, right), is_truth=is_truth)

    def _comparison(self, left: _Operand) -> _Rule:
        """One comparison, or a chain of them as in Python."""
        links: list[_Operand] = []
        first = self._peek()
        while self._peek().kind in _COMPARISONS:
            token = self._take()
            if links and {first.kind, token.kind} & {"==", "!="}:
                raise self._error(
                    token, "ambiguous: a chain with == or !=. Add parentheses, or use &&."
                )
            if token.kind[0] != first.kind[0]:
                raise self._error(token, "ambiguous: a chain with both < and >. Use &&.")
            right = yield self._expression(_BINDING[token.kind] + 1)
            if {left.operator, right.operator} & {"<<", ">>"} and token.kind not in ("==", "!="):
                raise self._error(
                    token, "ambiguous: ROOT compares before it shifts. Add parentheses."
                )
            links.append(self._emit(token.kind, token, left, right))
            left = right
        chain = functools.reduce(lambda a, b: self._emit("&&", first, a, b), links)
        return _Operand(chain.step, first.kind, is_truth=True)

    def _prefixed(self) -> _Rule:
        token = self._peek()
        if token.kind in ("-", "+", "!", "~", "not"):
            self._take()
            operand = yield self._expression(_BINDING["not" if token.kind == "not" else "sign"])
            if token.kind in ("!", "~") and operand.operator == "^":
                raise self._error(
                    token, f"ambiguous: '{token.kind}' before a power. Add parentheses."
                )
            operation = {"-": "negative", "+": "double", "not": "!"}.get(token.kind, token.kind)
            is_truth = operation == "!" or (operation == "~" and operand.is_truth)
            step = self._emit(operation, token, operand).step
            return _Operand(step, "^" if operand.operator == "^" else operation, is_truth)
        kinds = [self._peek(ahead).kind for ahead in range(3)]
        if kinds == ["(", "name", ")"] and (cast := CASTS.get(str(self._peek(1).value))):
            self._next += 3
            if cast != "double":
                self._remarks.append(
                    Caution(
                        "ignored_cast",
                        f"({cast})x converts x here, while ROOT ignores such a cast. "
                        f"Write {cast}(x) to say that you mean it.",
                    )
                )
            return self._emit(cast, token, (yield self._expression(_BINDING["^"] + 1)))
        return (yield self._primary())

    def _primary(self) -> _Rule:
        token = self._take()
        if token.kind == "literal":
            return self._emit("literal", token, value=token.value)
        if token.kind == "(":
            inner = yield self._expression(0)
            self._expect(")")
            return self._indexed(replace(inner, operator=""), (yield from self._indices()))
        if token.kind == "name" and token.value == "static_cast":
            self._expect("<")
            token = self._expect("name")
            self._expect(">")
            return (yield self._call(token))
        if token.kind == "name" and self._peek().kind == "(":
            return (yield self._call(token))
        if token.kind in ("name", "quoted"):
            name, indices = str(token.value), (yield from self._indices())
            while member := self._accept("member"):  # tracks[0].pt is tracks.pt[0]
                name, indices = name + str(member.value), indices + (yield from self._indices())
            return self._indexed(self._emit("name", token, value=name), indices)
        found = "the end" if token.kind == "end" else quoted(token.value)
        raise self._error(token, f"expected a number, a name or '(', but found {found}")

    def _indices(self) -> Generator[_Rule, _Operand, list[_Index]]:
        indices: list[_Index] = []
        while token := self._accept("["):
            if self._peek().kind == "-":
                raise self._error(
                    token, "an index cannot be negative. The last is x[Length$(x)-1]."
                )
            indices.append(
                (token, None if self._peek().kind == "]" else (yield self._expression(0)))
            )
            self._expect("]")
        return indices

    def _indexed(self, operand: _Operand, indices: list[_Index]) -> _Operand:
        kept = 0
        for token, index in indices:
            if index is None:
                kept += 1
            else:
                operand = self._emit("index", token, operand, index, value=kept)
        return operand

    def _call(self, token: Token) -> _Rule:
        name = str(token.value).removeprefix("std::")
        name = CASTS.get(name, name)
        self._expect("(")
        if name.endswith(".size") and self._accept(")"):
            return self._emit("size", token, self._emit("name", token, value=name[:-5]))
        if name not in _ARITIES:
            hint = "Methods cannot be called." if "." in name else suggestion(name, _ARITIES)
            raise self._error(token, f"unknown function {quoted(name)}. {hint}")
        arguments = [] if self._peek().kind == ")" else [(yield self._expression(0))]
        while self._accept(","):
            arguments.append((yield self._expression(0)))
        self._expect(")")
        if len(arguments) != _ARITIES[name]:
            raise self._error(
                token, f"{name} takes {_ARGUMENTS[_ARITIES[name]]}, not {len(arguments)}"
            )
        return self._emit(name, token, *arguments)

    def _emit(
        self, operation: str, token: Token, *operands: _Operand, value: str | float | None = None
    ) -> _Operand:
        self._steps.append(Step(operation, tuple(o.step for o in operands), value, token.position))
        return _Operand(len(self._steps) - 1, operation)

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._next + ahead, len(self._tokens) - 1)]

    def _take(self) -> Token:
        self._next += 1
        return self._peek(-1)

    def _accept(self, kind: str) -> Token | None:
        return self._take() if self._peek().kind == kind else None

    def _expect(self, kind: str) -> Token:
        if self._peek().kind != kind:
            raise self._error(self._peek(), f"expected '{kind}' here")
        return self._take()

    def _error(self, token: Token, message: str) -> HepulimError:
        return HepulimError(with_caret(self._text, token.position, message))


def _ambiguity(operator: str, left: _Operand, right: _Operand) -> str:
    """Why this operation, as written, does not mean one thing to everyone."""
    inner = {left.operator, right.operator}
    if operator in ("&", "|") and inner & _COMPARISONS and not (left.is_truth and right.is_truth):
        return (
            f"'{operator}' masks a number with a comparison. Write (a {operator} b) == c to test "
            f"bits, or '{operator * 2}' to join conditions."
        )
    if operator in ("<<", ">>") and inner & (_ARITHMETIC | {"<<", ">>"}):
        return "ROOT and C group a shift and the operator beside it differently. Add parentheses."
    if operator in ("*", "/", "%") and left.operator == "%":
        return f"ROOT reads a % b {operator} c as a % (b {operator} c). Add parentheses."
    if operator == "^" and "^" in inner:
        return "ROOT and Python group a^b^c differently. Add parentheses."
    if operator == "^" and left.is_truth and right.is_truth:
        return "'^' is a power. For an exclusive or, write (a) != (b)."
    return ""
