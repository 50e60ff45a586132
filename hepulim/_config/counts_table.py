"""Counts from the command line or from a CSV file, as channels."""

import csv
import io
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from hepulim._base.errors import HepulimError, Place, nearest, quoted, refuse_all, suggestion
from hepulim._config.analysis import Channel, Counts
from hepulim._config.reading.text_files import read_text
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
}
_SPELLINGS = {
    "name": "name channel",
    "observed": "observed nob nobs nobserved obs",
    "sideband": "sideband sidebands nsb nsideband",
    "sideband_x": "sidebandx nsbx nx",
    "sideband_y": "sidebandy nsby ny",
    "corner": "corner corners cornerband ncb ncorner",
    "alpha": "alpha α",
    "beta": "beta β",
}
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
    return Channel(name, name, counted, design, place=place)


def read_counts(path: Path, alpha: float | None, beta: float | None, shape: str) -> list[Channel]:
    """One channel per row. A row's own alpha and beta come before the defaults."""
    text, _ = read_text(path)
    delimiter, rows = _rows(text, str(path))
    (header_line, header), *body = rows
    columns = _columns(header, Place(str(path), header_line))
    if beta is not None and "corner" not in columns:
        raise HepulimError(f"{path}: --beta needs a column of corner counts")
    if not 0 < len(body) <= MAX_ROWS:
        raise HepulimError(f"{path}: expected 1 to {MAX_ROWS:,} rows of counts, not {len(body):,}")
    channels, problems = [], []
    for line, cells in body:
        place = Place(str(path), line)
        try:
            values = _values(cells, columns, delimiter, place)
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
    return channels


def _heading(cell: str) -> str | None:
    return _HEADINGS.get(re.sub(r"[\W_]", "", cell.lower()))


def _rows(text: str, file: str) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the rows from the header on, with their lines."""
    lines = text.split("\n")
    for start, line in enumerate(lines[:100]):
        for delimiter in ",;\t| ":
            cells = line.split(delimiter)
            if delimiter == " " and not all(map(_heading, line.split())):
                continue  # a title may name the columns among other words
            if "observed" in (found := set(map(_heading, cells))) and found & {
                "sideband",
                "sideband_x",
            }:
                return delimiter, _split("\n".join(lines[start:]), delimiter, start, file)
    raise HepulimError(f"{file}: found no header row with the columns observed and sideband")


def _split(text: str, delimiter: str, skipped: int, file: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    rows: list[tuple[int, list[str]]] = []
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells) and not (cells[0].startswith("#") and rows and _is_comment(cells)):
                rows.append((skipped + reader.line_num, cells))
    except csv.Error as error:
        raise HepulimError(Place(file, skipped + reader.line_num).says(str(error))) from None
    return rows


def _is_comment(cells: list[str]) -> bool:
    """A name may start with # too, but it has numbers beside it."""
    return sum(cell.isdigit() for cell in cells[1:]) < 2


def _columns(header: list[str], place: Place) -> list[str | None]:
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
                if name not in (*columns, "name", "sideband_x", "sideband_y")
            ),
        )
        if not column and meant and meant[0] == cell[0].lower():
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
            try:
                values[column] = _READERS[column](_plain(cell, column, delimiter))
            except HepulimError as error:
                raise HepulimError(place.says(f"{column}: {error}")) from None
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
