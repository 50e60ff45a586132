"""The text of an expression, cut into tokens."""

import re
from dataclasses import dataclass

from hepulim._base.errors import HepulimError
from hepulim._expressions.syntax import with_caret
from hepulim._expressions.tidying import AS_TYPED

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<number>0[xX][0-9a-fA-F]+[uUlL]*|0[bB][01]+[uUlL]*
            |(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:[fF]|[uUlL]*))
      |(?P<type>(?:(?:unsigned|signed|long|short)\s+)+(?:int|long|short|char)\b)
      |(?P<name>@?{_WORD}(?:(?:::|@?\.|->){_WORD})*\$?)
      |(?P<member>(?:(?:\.|->){_WORD})+)
      |(?P<quoted>`[^`]+`)
      |(?P<string>"[^"]*"|'[^']*')
      |(?P<symbol>\*\*|&&|\|\||<<|>>|<=|>=|==|!=|[-+*/%^&|!~<>?:()\[\]{{}},])""",
    re.VERBOSE,
)
_METHOD = re.compile(rf"(?:@?\.|->)({_WORD})$")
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
    """number, string, character, name, quoted, member, method or end; or the symbol itself."""
    value: str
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
            tokens.append(Token(kind, word, position))
        elif kind in ("string", "quoted"):
            inside = text[position + 1 : match.end() - 1]
            is_character = word[0] == "'" and len(inside) == 1 and inside.isascii()
            tokens.append(Token("character" if is_character else kind, inside, position))
        elif kind == "type":
            tokens.append(Token("name", " ".join(word.split()), position))
        elif kind == "symbol" or word in _SYMBOLS:
            tokens.append(Token(_SYMBOLS.get(word, word), word, position))
        else:
            is_called = plain.startswith("(", _skip_space(plain, match.end()))
            tokens += _named(kind, word, position, is_called)
        position = match.end()
    return [*tokens, Token("end", "", len(text))]


def _named(kind: str, word: str, position: int, is_called: bool) -> list[Token]:
    """The last part of a dotted name is a method if it is called."""
    method = _METHOD.search(word) if is_called else None
    owner = word[: method.start()] if method else word
    tokens = [Token(kind, owner.replace("->", ".").replace("@", ""), position)] if owner else []
    return tokens + ([Token("method", method[1], position + method.start())] if method else [])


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
