"""An expression as it was typed or pasted, less what is not part of it."""

import re

from hepulim._base.errors import HepulimError
from hepulim._expressions.syntax import with_caret

_CURLY = {"“": "”", "‘": "’", "„": "“", "‚": "‘", "«": "»"}
AS_TYPED = str.maketrans("−–“”„«»‘’‚×\u200b\u2060\ufeff", '--"""""\'\'\'*   ')
"""What a word processor makes of ASCII. Positions stay as they are."""

_QUOTED_OR_COMMENT = re.compile(
    r"""("[^"]*"|'[^']*'|`[^`]+`)|/\*(?s:.*?)(?P<closed>\*/|\Z)|(?://|\#)(?P<remark>.*)"""
)
_JOINER = re.compile(r"&&?|\|\|?|\b(?:and|or)\b(?=.*[<>=])")
_OPERATOR = re.compile(r"[<>=&|]|\s(?:[-+*/%^?.[]|and\b|or\b)")
_PROSE = re.compile(r"\w\s+[\w(!]")
_DIVISOR = re.compile(r"\s*(?:[\d.]+\s*$|\(*[\w.]+\s*[-+*/%<>=!)])")


def tidied(text: str) -> str:
    """Without comments, a closing semicolon, or curly quotes around the whole."""
    text = _without_comments(text).rstrip("; \t\n")
    return text[1:-1].strip().rstrip("; ") if _is_in_curly_quotes(text) else text


def _is_in_curly_quotes(text: str) -> bool:
    """YAML does not take them for quotes, and leaves them in."""
    if text[:1] not in _CURLY:
        return False
    depth = 0
    for end, character in enumerate(text, 1):
        depth += (character == text[0]) - (character == _CURLY[text[0]])
        if not depth:
            return end == len(text)
    return False


def _without_comments(text: str) -> str:
    code, end = "", 0
    for found in _QUOTED_OR_COMMENT.finditer(text.translate(AS_TYPED)):
        if found[1]:
            continue
        code, end = code + text[end : found.start()].rstrip() + " ", found.end()
        if problem := _doubt(found, code.rstrip()):
            raise HepulimError(with_caret(text, found.start(), problem))
    return re.sub(r"(?<! ) +\n", "\n", code + text[end:]).strip() if end else text


def _doubt(comment: re.Match[str], before: str) -> str:
    """Why this might not be a comment from its start to its end."""
    remark, is_one_line = comment["remark"], "\n" not in comment.string
    if remark is None:
        return "" if comment["closed"] else "the comment is not closed. End it with */."
    follows_operand = re.search(r"[\w)\]`] *\Z", comment.string[: comment.start()][-80:])
    if comment[0].startswith("//") and follows_operand and not _PROSE.search(remark):
        is_name = is_one_line and remark.strip().isidentifier() and not before[-1].isdigit()
        if is_name or _DIVISOR.match(remark):
            return "'//' may be a comment or a division. Write /* */, or floor(a/b)."
    if _may_hold_code(remark.strip(), before, is_one_line):
        return (
            "this comment may hide a condition, as YAML joins lines unless the value starts with "
            "'|'. Write it between /* */, or give a list of cuts."
        )
    return ""


def _may_hold_code(remark: str, before: str, is_one_line: bool) -> bool:
    if is_one_line:
        return not before or before[-1] in "&|(," or bool(_OPERATOR.search(remark))
    # Even a folded value keeps some line breaks. One condition that is switched off is plain.
    parts = [part for part in _JOINER.split(remark) if part.strip()]
    return bool(_JOINER.search(remark)) and (len(parts) > 1 or bool(_PROSE.search("".join(parts))))
