"""Labels as matplotlib takes them, wrapped to the room that they have."""

import functools
import re
import textwrap

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from hepulim._text.labels import Math, pieces, plain

SMALL, LARGE = 8.0, 9.0
"""The sizes of text, in points."""
_STAND_INS = 0xF0000  # private characters, which no label holds


def width_of(text: str, size: float) -> float:
    """Of plain text, in points."""
    font = FontProperties(size=size)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def shown(label: str, width: float = 200.0, lines: int = 3) -> str:
    """Within about so many points; as plain text where the mathematics cannot be rendered."""
    text, parts = plain(label), pieces(label)
    if not text:
        return ""
    needed = width_of(text, LARGE)
    letters = len(text) if needed <= width else max(int(0.92 * len(text) * width / needed), 4)

    def wrapped(words: str) -> str:
        filled = textwrap.fill(words, letters, max_lines=lines, placeholder=" …")
        return f"{words[: letters - 1]}…" if filled == "…" else filled  # one long word

    # A formula is wrapped as one word of its length.
    formulas = {chr(_STAND_INS + i): p for i, p in enumerate(parts) if isinstance(p, Math)}
    words = "".join(
        chr(_STAND_INS + i) * max(len(p.plain), 1) if isinstance(p, Math) else p
        for i, p in enumerate(parts)
    )
    if formulas and "\\" not in words and max(map(len, words.split())) <= letters:
        rich = re.sub(
            f"([{''.join(formulas)}])\\1*",
            lambda run: f"${formulas[run[1]].latex}$",
            _escaped(wrapped(words)),
        )
        if all(map(_renders, rich.splitlines())):
            return rich
    return _escaped(wrapped(text))


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


@functools.lru_cache
def _renders(text: str) -> bool:
    try:
        MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return True
