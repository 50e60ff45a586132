"""The style that all figures share: closed frames, inward ticks, legible in greyscale."""

import contextlib
import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from hepulim._text.labels import Math, pieces, plain

RED, BLUE, GREY = "#bd1f01", "#3f90da", "#555555"
MARKERS = "osD^vPX"
_LONGEST_LINE = 55
_DRAWING = threading.RLock()  # matplotlib's settings are shared by all threads


@contextlib.contextmanager
def own_style() -> Iterator[None]:
    """matplotlib's defaults in place of the caller's style. Both drawing and saving need it."""
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["svg.hashsalt"] = "hepulim"  # else an SVG's ids are random
        yield


def canvas(width: float = 5.6, height: float = 4.2) -> tuple[Figure, Axes]:
    figure = Figure((width, height), layout="constrained", facecolor="white")
    return figure, framed(figure.add_subplot())


def framed(axes: Axes) -> Axes:
    axes.minorticks_on()
    axes.tick_params(which="both", direction="in", top=True, right=True, labelsize=11)
    axes.tick_params(which="major", length=6, pad=6)
    axes.tick_params(which="minor", length=3)
    axes.set_axisbelow(False)
    return axes


def name_axes(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(shown(x), loc="right", fontsize=12)
    axes.set_ylabel(shown(y), loc="top", fontsize=12)
    axes.set_title(shown(title), loc="left", fontsize=12)


def legend(figure: Figure, columns: int, **options: Any) -> None:
    """Each label once, below the frame, where it can hide nothing."""
    entries = (zip(*each.get_legend_handles_labels(), strict=True) for each in figure.axes)
    distinct = {label: handle for own in entries for handle, label in own}
    figure.legend(
        list(distinct.values()),
        list(distinct),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=10,
        **options,
    )


def shown(label: str, longest: int = _LONGEST_LINE) -> str:
    """A label as matplotlib takes it; as plain text where it cannot render the mathematics."""
    text = plain(label)
    if len(text) <= longest:
        parts = pieces(label)
        rich = "".join(f"${p.latex}$" if isinstance(p, Math) else _escaped(p) for p in parts)
        if not any(isinstance(part, str) and "\\" in part for part in parts) and _renders(rich):
            return rich
    return _escaped(textwrap.fill(text, longest, max_lines=2, placeholder=" …"))


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _renders(text: str) -> bool:
    try:
        MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return True


def as_bytes(figure: Figure, kind: str) -> bytes:
    """Without a date, so that the same figure gives the same bytes."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*constrained_layout not applied")
        metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
        figure.savefig(buffer, format=kind, dpi=150, metadata=metadata)
    return buffer.getvalue()
