"""The text of an expression, cut into tokens."""

import math
import re
import struct
from dataclasses import dataclass

from hepulim._base.errors import HepulimError
from hepulim._expressions.syntax import with_caret
from hepulim._expressions.tidying import AS_TYPED

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<number>0[xX][0-9a-fA-F]+[uUlL]*|0[bB][01]+[uUlL]*
            |(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:[fF]|[uUlL]*))
      |(?P<name>@?{_WORD}(?:(?:::|@?\.|->){_WORD})*\$?)
      |(?P<member>(?:\.{_WORD})+)
      |(?P<quoted>`[^`]+`)
      |(?P<string>"[^"]*"|'[^']*')
      |(?P<symbol>\*\*|&&|\|\||<<|>>|<=|>=|==|!=|[-+*/%^&|!~<>?:()\[\],])""",
    re.VERBOSE,
)
_SPACE = re.compile(r"\s*")
_RUNS_ON = re.compile(r"(?!and\b|or\b)\w[\w.]*")
_SYMBOLS = {"and": "&&", "or": "||", "not": "not", "**": "^"}
_HINTS = {
    "=": "Compare with '==', '<=' or '>='.",
    ";": "Join conditions with '&&', and name parts with define.",
    "≤": "Write '<='.",
    "≥": "Write '>='.",
    "≠": "Write '!='.",
    '"': "The string is not closed.",
    "'": "The string is not closed.",
    "`": "The quoted name is not closed.",
}


@dataclass(frozen=True)
class Token:
    kind: str
    """literal, name, quoted, member or end; for a symbol, the symbol itself."""
    value: str | float
    position: int


def tokenize(text: str) -> list[Token]:
    plain, tokens, position = text.translate(AS_TYPED), [], 0
    while (position := _skip_space(plain, position)) < len(plain):
        match = _TOKEN.match(plain, position)
        if not match:
            hint = _HINTS.get(plain[position], "Put a branch name that contains it in `backticks`.")
            raise HepulimError(with_caret(text, position, f"unexpected {text[position]!r}. {hint}"))
        kind, word = str(match.lastgroup), match[0]
        if kind == "number":
            if rest := _RUNS_ON.match(plain, match.end()):
                raise _neither_number_nor_name(text, position, rest.end())
            tokens.append(Token("literal", _number(word, text, position), position))
        elif kind in ("string", "quoted"):
            inside = text[position + 1 : match.end() - 1]
            tokens.append(Token("literal" if kind == "string" else kind, inside, position))
        elif kind == "symbol" or word in _SYMBOLS:
            tokens.append(Token(_SYMBOLS.get(word, word), word, position))
        else:
            tokens.append(Token(kind, word.replace("->", ".").replace("@", ""), position))
        position = match.end()
    return [*tokens, Token("end", "", len(text))]


def _skip_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position


def _neither_number_nor_name(text: str, start: int, end: int) -> HepulimError:
    word = re.split(r"[^\w.]", text[:end])[-1]
    return HepulimError(
        with_caret(
            text,
            start,
            f"a number runs into a name. If that is a branch, put it in backticks: `{word}`. "
            "A product needs '*', and a number has no unit.",
        )
    )


def _number(word: str, text: str, position: int) -> float:
    """Whole numbers stay exact, for bit masks and event numbers."""
    digits = word.rstrip("uUlL")
    try:
        if digits[:2].lower() in ("0x", "0b"):
            value = int(digits, 0)
        elif digits.isdigit():
            value = int(digits)
        elif digits[-1] in "fF":
            return float(struct.unpack("f", struct.pack("f", float(digits[:-1])))[0])
        elif math.isfinite(result := float(digits)):
            return result
        else:
            raise OverflowError
        return value if value < 2**64 else float(value)
    except (OverflowError, ValueError):
        raise HepulimError(with_caret(text, position, "this number is too large")) from None
