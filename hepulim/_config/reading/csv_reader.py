"""A CSV file as spreadsheets and people save it, as a header and rows with their lines."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place
from hepulim._config.reading.text_files import read_text

_TITLE_LINES = 100
_NUMERIC = re.compile(r"[-+]?[.,]?\d[-+\d.,/%eE ]*")

Row = tuple[Place, list[str]]


@dataclass(frozen=True)
class Sheet:
    delimiter: str
    header: Row
    rows: list[Row]
    warnings: list[Caution]


def read_sheet(path: Path, is_header: Callable[[list[str], str], bool]) -> Sheet | None:
    """From the first line that is a header with some delimiter; None without one."""
    text, warnings = read_text(path)
    lines = text.split("\n")
    for start, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in ",;\t| ":
            if is_header(line.split(delimiter), delimiter):
                return _sheet(lines, start, delimiter, str(path), [*warnings])
    return None


def _sheet(
    lines: list[str], start: int, delimiter: str, file: str, warnings: list[Caution]
) -> Sheet:
    titles = enumerate(lines[:start], 1)
    skipped = [n for n, line in titles if delimiter != " " and _numbers(line.split(delimiter)) > 1]
    header, *below = _rows(lines[start:], start, delimiter, file)
    rows = []
    for place, cells in below:
        # A name may start with # too, as in ROOT's #mu#gamma, but it has numbers beside it.
        if not cells[0].startswith("#") or _numbers(cells[1:]) > 1:
            rows.append((place, cells))
        elif _numbers(cells[1:]):
            skipped.append(place.line or 0)
    if skipped:
        text = (
            f"line {', '.join(map(str, skipped[:20]))} holds numbers, but is skipped as a title or "
            "a comment. If it is a row, put it below the header and remove any #."
        )
        warnings.append(Caution("unused_cells", Place(file).says(text)))
    return Sheet(delimiter, header, rows, warnings)


def _rows(lines: list[str], before: int, delimiter: str, file: str) -> Iterator[Row]:
    # The empty line at the end shows a quotation that is never closed.
    text = io.StringIO("\n".join([*lines, "", ""]))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=False)
    first = 0
    try:
        for raw in reader:
            place, own = Place(file, before + first + 1), lines[first : reader.line_num]
            swallows = any(
                _numbers(part.split(delimiter)) > 1
                for cell in raw
                if "\n" in cell
                for part in cell.split("\n")
            )
            if (
                swallows
                or reader.line_num > len(lines) + 1 > first + 1
                or _has_ditto(own, delimiter)
            ):
                message = (
                    "a quotation mark here does not close within its cell. If it is a ditto mark, "
                    "repeat the value."
                )
                raise HepulimError(place.says(message))
            first = reader.line_num
            if any(cells := [cell.strip() for cell in raw]):
                yield place, cells
    except csv.Error as error:
        raise HepulimError(Place(file, before + first + 1).says(str(error))) from None


def _has_ditto(lines: list[str], delimiter: str) -> bool:
    edge = re.escape(delimiter)
    unquoted = re.sub(rf'"[^"{edge}\s](?:[^"]|"")*"', "x", "\n".join(lines))
    return '"' in (cell.strip() for cell in re.split(rf"[{edge}\n]", unquoted))


def _numbers(cells: list[str]) -> int:
    return sum(bool(_NUMERIC.fullmatch(cell.strip())) for cell in cells)
