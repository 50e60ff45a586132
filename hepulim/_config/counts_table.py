"""Counts from the command line or from a CSV file, as channels."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place, nearest, quoted, refuse_all, suggestion
from hepulim._config.analysis import Channel, Counts
from hepulim._config.reading.csv_reader import Sheet, read_sheet
from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.kinds import kind_of
from hepulim._text import labels, numbers

MAX_ROWS = 10_000

_READERS: dict[str, Callable[[object], Any]] = {
    "name": labels.label,
    "observed": numbers.count,
    "sideband": numbers.count,
    "sideband_x": numbers.count,
    "sideband_y": numbers.count,
    "corner": numbers.count,
    "alpha": numbers.ratio,
    "beta": numbers.ratio,
    "cl": numbers.confidence_level,
}
_SPELLINGS = {
    "name": "name channel mode decay decaymode",
    "observed": "observed ob obs",
    "sideband": "sideband sidebands sb",
    "sideband_x": "sidebandx sbx nx",
    "sideband_y": "sidebandy sby ny",
    "corner": "corner corners cornerband cornerbands cb",
    "alpha": "alpha α",
    "beta": "beta β",
    "cl": "cl confidencelevel",
}
_DECORATION = re.compile(
    r"\\(mathrm|text|rm)|(events|counts?)\W*$"
    r"|[(\[] *(sr */ *[sc]b|signal */ *(sideband|corner)s?|data) *[)\]]"
)
"""What a heading can hold without changing its meaning."""
_HEADINGS = {word: column for column, words in _SPELLINGS.items() for word in words.split()}


def channel_of(values: Mapping[str, Any], place: Place = Place()) -> Channel:
    """From checked values, with None for those not given."""

    def refuse(message: str) -> HepulimError:
        return HepulimError(place.says(message))

    split = [values.get("sideband_x"), values.get("sideband_y")]
    sidebands = split if split != [None, None] else [values.get("sideband")]
    if split != [None, None] and values.get("sideband") not in (None, sum(filter(None, split))):
        raise refuse("sideband is not the sum of sideband_x and sideband_y")
    for key, counts in {"observed": [values.get("observed")], "sideband": sidebands}.items():
        if None in counts:
            raise refuse(f"the {key} count is missing")
    corner, alpha, beta = (values.get(key) for key in ("corner", "alpha", "beta"))
    shape = values.get("shape", "linear")
    if shape == "linear":
        if alpha is None:
            raise refuse("alpha is missing. Give --alpha, or a column of that name.")
        if corner and beta is None:
            raise refuse("a corner count needs beta (--beta), the corners' scale")
        if beta is not None and corner is None:
            raise refuse("beta needs a corner count (--corner), even if it is 0")
        corner = None if beta is None else corner
    design = Design(
        (alpha,) if alpha else (), beta, corner is not None, len(sidebands) == 2, shape=shape
    )
    for lack in kind_of(design).lacks(design):
        hint = "--sideband twice, or the columns sideband_x and sideband_y,"
        raise refuse(lack.message.replace("counts with sideband: [x, y]", hint))
    counted = Counts(values["observed"], tuple(n or 0 for n in sidebands), corner)
    name = values.get("name") or ""
    return Channel(name, name, counted, design, level=values.get("cl"), place=place)


def read_counts(
    path: Path, alpha: float | None, beta: float | None, shape: str
) -> tuple[list[Channel], list[Caution]]:
    """One channel per row. A row's own alpha and beta come before the defaults."""
    if not (sheet := read_sheet(path, _is_header)):
        raise HepulimError(f"{path}: found no header row with the columns observed and sideband")
    columns, body = _columns(*sheet.header), sheet.rows
    if beta is not None and "corner" not in columns:
        raise HepulimError(f"{path}: --beta needs a column of corner counts")
    if not 0 < len(body) <= MAX_ROWS:
        raise HepulimError(f"{path}: expected 1 to {MAX_ROWS:,} rows of counts, not {len(body):,}")
    channels, problems = [], []
    for place, cells in body:
        try:
            values = _values(cells, columns, sheet.delimiter, place)
            values.setdefault("alpha", alpha)
            if "corner" in values:
                values.setdefault("beta", beta)
            channels.append(channel_of(values | {"shape": shape}, place))
        except HepulimError as error:
            problems.append(str(error))
    refuse_all(problems)
    *above, last = channels
    *alphas, total = (sum(channel.design.alphas) for channel in channels if channel.design)
    if (
        len(above) > 1
        and total
        and math.isclose(total, sum(alphas))
        and re.match("total|sum", last.name.lower())
    ):
        raise HepulimError(last.place.says("this row sums alpha too. Remove it, or correct it."))
    return channels, [*sheet.warnings, *_unused(sheet, columns)]


def _heading(cell: str) -> str | None:
    word = re.sub(r"[\W_]", "", _DECORATION.sub("", cell.lower()))
    column = _HEADINGS.get(word) or _HEADINGS.get(word.removeprefix("n"))
    return None if "%" in cell and column != "cl" else column


def _is_header(cells: list[str], delimiter: str) -> bool:
    found = {_heading(cell) for cell in cells if cell}
    if delimiter == " " and None in found:  # a title may name the columns among other words
        return False
    return "observed" in found and bool(found & {"sideband", "sideband_x"})


def _unused(sheet: Sheet, columns: list[str | None]) -> list[Caution]:
    place, header = sheet.header
    names = [
        quoted(cell) if cell else f"number {i + 1}"
        for i, (cell, column) in enumerate(zip(header, columns, strict=True))
        if not column and (cell or any(any(cells[i : i + 1]) for _, cells in sheet.rows))
    ]
    text = f"these columns are not used: {', '.join(names)}. Those that are: {', '.join(_READERS)}."
    return [Caution("unused_cells", place.says(text))] if names else []


def _columns(place: Place, header: list[str]) -> list[str | None]:
    columns = [_heading(cell) for cell in header]
    for cell, column in zip(header, columns, strict=True):
        if column and columns.count(column) > 1:
            raise HepulimError(place.says(f"two columns hold {column}"))
        # Other columns are the user's own business, unless one looks like a misspelt one of ours.
        meant = nearest(
            cell,
            (
                name
                for name in _READERS
                if name not in (*columns, "name", "cl", "sideband_x", "sideband_y")
            ),
        )
        if not column and meant and cell.isalpha() and meant[0] == cell[0].lower():
            raise HepulimError(
                place.says(f"unknown column {quoted(cell)}. {suggestion(cell, [meant])}")
            )
    return columns


def _values(
    cells: list[str], columns: list[str | None], delimiter: str, place: Place
) -> dict[str, Any]:
    if any(cells[len(columns) :]):
        hint = "Quote a name that holds a comma, and write numbers with a decimal point."
        raise HepulimError(place.says(f"this row has more cells than the header. {hint}"))
    values = {}
    for column, cell in zip(columns, cells, strict=False):
        if column and cell:
            with replace(place, key=column).blamed():
                values[column] = _READERS[column](_plain(cell, column, delimiter))
    return values


def _plain(cell: str, column: str, delimiter: str) -> str:
    """A number with a decimal point, where its separators can mean only one thing."""
    if column == "name":
        return " ".join(cell.split())
    is_count = _READERS[column] is numbers.count
    if re.fullmatch(r"[1-9]\d{0,2}([ '’\xa0\u202f]\d{3})+", cell):
        return re.sub(r"\D", "", cell)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) and (
        is_count or ("," in cell and delimiter != ";")
    ):
        raise HepulimError(
            f"{quoted(cell)} may be thousands or a decimal. Write it without separators."
        )
    return cell.replace(",", ".") if cell.count(",") == 1 else cell
