"""A table as LaTeX that needs only booktabs and amsmath, and fits the page.

Without longtable or graphicx, the fitting is done here from estimated widths: first smaller
type, then panels stacked above each other, and for many rows several floats.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hepulim._report.latex_text import latex, longest_word, width
from hepulim._report.table import Column, Number, Table, groups

# The type size, the space between columns, and the em across `article`'s text at 10 to 12 pt.
_STYLES = (("", 1.2, 32.5), (r"\small", 1.0, 35.0), (r"\footnotesize", 0.8, 38.5))
_ONE_OF_TWO_COLUMNS = 24.0
_LINES_PER_PAGE = 35
_HEADING_LINES = 4
_FLOATS_IN_WAITING = 8
_NARROWEST_PROSE = 7.0


@dataclass(frozen=True)
class _Set:
    """A column, set in LaTeX."""

    source: Column
    cells: list[str]
    width: float
    wrapped: bool = False


def latex_table(table: Table) -> str:
    layouts = [_layout(table, *style) for style in _STYLES]
    # Fewer panels come first, then no wrapping, then larger type.
    size, gap, panels = min(
        layouts, key=lambda each: (len(each[2]), any(c.wrapped for c in each[2][0]))
    )
    is_wide = max(_span(panel, gap) for panel in panels) > _ONE_OF_TWO_COLUMNS
    environment, placement = ("table*", "tp") if is_wide else ("table", "htbp")

    lines = []
    for page, rows in enumerate(_pages(table, panels)):
        if page and page % _FLOATS_IN_WAITING == 0:
            lines.append(r"\clearpage")
        lines += [rf"\begin{{{environment}}}[{placement}]", r"\centering"]
        if page:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{Continued.}"]
        else:
            lines += [rf"\caption{{{latex(table.caption)}}}", rf"\label{{{table.reference}}}"]
        lines.append(rf"\smallskip{size}\setlength{{\tabcolsep}}{{{gap / 2:g}em}}")
        for index, panel in enumerate(panels):
            body = [column.cells for column in panel[table.keys :]] or [panel[0].cells]
            filled = [row for row in rows if len(panels) == 1 or any(cells[row] for cells in body)]
            lines += [r"\par\medskip"] * (index > 0) + _tabular(panel, filled, table.rules)
        lines.append(rf"\end{{{environment}}}")
    return "\n".join(lines) + "\n"


def _layout(
    table: Table, size: str, gap: float, room: float
) -> tuple[str, float, list[list[_Set]]]:
    columns = _wrapped([_set(column) for column in table.columns], gap, room)
    return size, gap, _panels(columns, table.keys, gap, room)


def _set(column: Column) -> _Set:
    """Numbers are padded to one width, so that their points line up in a centred column."""
    numbers = [cell for cell in column.cells if isinstance(cell, Number)]
    values, errors, lowers = (
        _Padding([text for number in numbers if (text := getattr(number, part)) is not None])
        for part in ("value", "error", "lower")
    )

    def cell(content: Number | str) -> str:
        if isinstance(content, str):
            return latex(content)
        if content.lower is not None:
            return f"$[{lowers.pad(content.lower)}, {values.pad(content.value)}]$"
        error = rf" \pm {errors.pad(content.error or '0')}" if errors.width else ""
        if error and content.error is None:
            error = rf"\phantom{{{{}}{error}}}"
        return f"${values.pad(content.value)}{error}$"

    figures = values.width + sum(
        extra + p.width for extra, p in ((1.3, errors), (1.1, lowers)) if p.width
    )
    texts = [width(each) for each in (column.heading, *column.cells) if isinstance(each, str)]
    return _Set(column, [cell(each) for each in column.cells], max(figures, *texts))


class _Padding:
    def __init__(self, numbers: Sequence[str]) -> None:
        parts = [number.partition(".") for number in numbers]
        self._signed = any(number.startswith("-") for number in numbers)
        self._digits = max((len(whole.lstrip("-")) for whole, _, _ in parts), default=0)
        self._decimals = max((len(fraction) for _, _, fraction in parts), default=0)
        point = 0.3 if self._decimals else 0.0
        self.width = 0.8 * self._signed + 0.5 * (self._digits + self._decimals) + point

    def pad(self, number: str) -> str:
        whole, point, fraction = number.partition(".")
        left = "0" * (self._digits - len(whole.lstrip("-")))
        left = ("{-}" if self._signed and not number.startswith("-") else "") + left
        right = ("." if self._decimals and not point else "") + "0" * (
            self._decimals - len(fraction)
        )
        before, after = (rf"\phantom{{{pad}}}" if pad else "" for pad in (left, right))
        return before + (f"{{{number}}}" if number.startswith("-") and before else number) + after


def _span(columns: Sequence[_Set], gap: float) -> float:
    """The width of these columns side by side, where a group's heading may be the wider."""
    total = -gap  # there is none at the edges
    for run in _runs(columns):
        total += max(sum(column.width + gap for column in run), width(run[0].source.group) + gap)
    return total


def _runs(columns: Sequence[_Set]) -> list[list[_Set]]:
    each = iter(columns)
    return [[next(each) for _ in run] for run in groups([column.source for column in columns])]


def _wrapped(columns: list[_Set], gap: float, room: float) -> list[_Set]:
    """Prose narrowed, widest first, until the table fits or can shrink no more."""
    columns = list(columns)
    floors = [
        max(
            _NARROWEST_PROSE,
            *(longest_word(str(c)) for c in (each.source.heading, *each.source.cells)),
        )
        if each.source.is_prose
        else math.inf
        for each in columns
    ]
    while _span(columns, gap) > room:
        shrinkable = [i for i, floor in enumerate(floors) if columns[i].width > floor]
        if not shrinkable:
            break
        i = max(shrinkable, key=lambda index: columns[index].width)
        narrower = max(min(columns[i].width - 0.5, room), floors[i])
        columns[i] = replace(columns[i], width=narrower, wrapped=True)
    return columns


def _panels(columns: list[_Set], keys: int, gap: float, room: float) -> list[list[_Set]]:
    """Filled from the right, so that the limits stay together and the counts stand above them."""
    head, panels = columns[:keys], list[list[_Set]]()
    for run in reversed(_runs(columns[keys:])):
        if _span(head + run, gap) <= room:
            blocks = [run]
        else:
            blocks = [[]]
            for column in run:
                if blocks[-1] and _span([*head, *blocks[-1], column], gap) > room:
                    blocks.append([])
                blocks[-1].append(column)
        for block in reversed(blocks):
            if panels and _span(head + block + panels[0], gap) <= room:
                panels[0] = block + panels[0]
            else:
                panels.insert(0, block)
    return [head + panel for panel in panels or [[]]]


def _pages(table: Table, panels: list[list[_Set]]) -> list[list[int]]:
    def height(row: int, panel: list[_Set]) -> int:
        wrapped = (1.25 * width(str(c.source.cells[row])) / c.width for c in panel if c.wrapped)
        return max(math.ceil(max(wrapped, default=1)), 1)

    room = _LINES_PER_PAGE - _HEADING_LINES * len(panels)
    pages: list[list[int]] = [[]]
    used: float = math.ceil(width(table.caption) / _ONE_OF_TWO_COLUMNS)
    for row in range(len(table.columns[0].cells)):
        needed = sum(height(row, panel) + 0.5 * (row in table.rules) for panel in panels)
        if pages[-1] and used + needed > room:
            pages.append([])
            used = 1
        pages[-1].append(row)
        used += needed
    return pages


def _tabular(columns: list[_Set], rows: list[int], rules: frozenset[int]) -> list[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    def content(column: _Set, row: int) -> str:
        if not column.wrapped:
            return column.cells[row]
        return rf"\parbox[t]{{{column.width:.1f}em}}{{\raggedright {column.cells[row]}\strut}}"

    alignments = "".join("l" if column.source.is_prose else "c" for column in columns)
    lines = [rf"\begin{{tabular}}{{@{{}}{alignments}@{{}}}}", r"\toprule"]
    if any(column.source.group for column in columns):
        cells, underlines, first = [], "", 1
        for run in _runs(columns):
            if group := run[0].source.group:
                last = first + len(run) - 1
                trim, alignment = ("l", "c@{}") if last == len(columns) else ("lr", "c")
                cells.append(rf"\multicolumn{{{len(run)}}}{{{alignment}}}{{{latex(group)}}}")
                underlines += rf"\cmidrule({trim}){{{first}-{last}}}"
            else:
                cells += [""] * len(run)
            first += len(run)
        lines += [line(cells), underlines]
    lines += [line([latex(column.source.heading) for column in columns]), r"\midrule"]
    for row in rows:
        lines += [r"\midrule"] * (row in rules and row != rows[0])
        lines.append(line([content(column, row) for column in columns]))
    return [*lines, r"\bottomrule", r"\end{tabular}"]
