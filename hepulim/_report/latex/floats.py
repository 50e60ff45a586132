"""A table as LaTeX that needs only booktabs and amsmath, and fits the page.

Without longtable or graphicx, the fitting is done here from estimated widths: first smaller
type, then panels stacked above each other, and for many rows several floats.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hepulim._report.latex.cells import SetColumn, set_column
from hepulim._report.latex.text import latex, width
from hepulim._report.tables.model import Table, groups

Panel = list[SetColumn]


@dataclass(frozen=True)
class _Style:
    size: str
    gap: float
    """Between columns, in em."""
    room: float
    """The em of this size across the text of `article`, at 10 to 12 pt."""


_STYLES = (
    _Style("", 1.2, 32.5),
    _Style(r"\small", 1.0, 35.0),
    _Style(r"\footnotesize", 0.8, 38.5),
    _Style(r"\footnotesize", 0.6, 38.5),
)
_ONE_OF_TWO_COLUMNS = 24.0
_LINES_PER_PAGE = 35
_HEADING_LINES = 3


def latex_table(table: Table) -> str:
    columns = [set_column(column) for column in table.columns]
    layouts = {style: _panels(_wrapped(columns, style), table.keys, style) for style in _STYLES}
    # Fewer panels come first, then no wrapping, then larger type.
    style = min(layouts, key=lambda s: (len(layouts[s]), any(c.wrapped for c in layouts[s][0])))
    pages = _pages(table, layouts[style])
    is_wide = max(_span(panel, style.gap) for panel in layouts[style]) > _ONE_OF_TWO_COLUMNS
    environment = "table*" if is_wide else "table"
    placement = "p" if len(pages) > 1 else "tp" if is_wide else "htbp"

    # Stacked panels are stretched to one width.
    stretch = (style.room if is_wide else _ONE_OF_TWO_COLUMNS) * (len(layouts[style]) > 1)

    lines = []
    for number, page in enumerate(pages):
        lines += [rf"\begin{{{environment}}}[{placement}]", r"\centering\linespread{1}\selectfont"]
        if number:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{Continued.}"]
        else:
            lines += [rf"\caption{{{latex(table.caption)}}}", rf"\label{{{table.reference}}}"]
        lines.append(rf"\medskip{style.size}\setlength{{\tabcolsep}}{{{style.gap / 2:g}em}}")
        for index, (panel, rows) in enumerate(page):
            lines += [r"\par\medskip"] * (index > 0) + _tabular(panel, rows, table.rules, stretch)
        lines.append(rf"\end{{{environment}}}")
        # Full pages in waiting overflow LaTeX's queue of floats, and get stuck in REVTeX.
        lines += [r"\clearpage"] * (len(pages) > 1)
    return "\n".join(lines) + "\n"


def _span(columns: Panel, gap: float) -> float:
    """The width of these columns side by side, where a group's heading may be the wider."""
    total = -gap  # there is none at the edges
    for run in _runs(columns):
        total += max(sum(column.width + gap for column in run), width(run[0].source.group) + gap)
    return total


def _runs(columns: Panel) -> list[Panel]:
    each = iter(columns)
    return [[next(each) for _ in run] for run in groups([column.source for column in columns])]


def _wrapped(columns: Panel, style: _Style) -> Panel:
    """Text narrowed, widest first, until the table fits or can shrink no more."""
    columns = list(columns)
    while _span(columns, style.gap) > style.room:
        shrinkable = [i for i, column in enumerate(columns) if column.width > column.narrowest]
        if not shrinkable:
            break
        i = max(shrinkable, key=lambda index: columns[index].width)
        narrower = max(min(columns[i].width - 0.5, style.room), columns[i].narrowest)
        columns[i] = replace(columns[i], width=narrower, wrapped=True)
    return columns


def _panels(columns: Panel, keys: int, style: _Style) -> list[Panel]:
    """Filled from the right, so that the limits stay together and the counts stand above them."""
    head, panels = columns[:keys], list[Panel]()

    def fits(body: Panel) -> bool:
        return _span(head + body, style.gap) <= style.room

    for run in reversed(_runs(columns[keys:])):
        blocks: list[Panel] = [[]]
        for column in run:
            if blocks[-1] and not fits([*blocks[-1], column]):
                blocks.append([])
            blocks[-1].append(column)
        for block in reversed(blocks):
            if panels and fits(block + panels[0]):
                panels[0] = block + panels[0]
            else:
                panels.insert(0, block)
    return [head + panel for panel in panels or [[]]]


def _pages(table: Table, panels: list[Panel]) -> list[list[tuple[Panel, list[int]]]]:
    """For each float, its panels with their rows."""
    pages: list[list[tuple[Panel, list[int]]]] = [[]]
    used = 1 + width(table.caption) // _ONE_OF_TWO_COLUMNS
    for panel in panels:
        heading = _HEADING_LINES + max(column.lines(column.source.heading) for column in panel)
        for row in range(len(panel[0].cells)):
            if len(panels) > 1 and not any(column.cells[row] for column in panel[table.keys :]):
                continue
            needed = max(c.lines(c.source.cells[row]) for c in panel) + 0.5 * (row in table.rules)
            is_open = bool(pages[-1]) and pages[-1][-1][0] is panel
            if pages[-1] and used + needed + heading * (not is_open) > _LINES_PER_PAGE:
                pages.append([])
                used, is_open = 1, False
            if not is_open:
                pages[-1].append((panel, []))
                used += heading
            pages[-1][-1][1].append(row)
            used += needed
    return pages


def _tabular(columns: Panel, rows: list[int], rules: frozenset[int], stretch: float) -> list[str]:
    alignments = "".join("l" if column.source.is_prose else "c" for column in columns)
    name, size, fill = (
        ("tabular*", f"{{{stretch:g}em}}", r"\extracolsep{\fill}")
        if stretch
        else ("tabular", "", "")
    )
    lines = [rf"\begin{{{name}}}{size}{{@{{{fill}}}{alignments}@{{}}}}", r"\toprule"]
    if any(column.source.group for column in columns):
        lines += _group_headings(columns)
    headings = [c.boxed(c.source.heading, latex(c.source.heading), "b") for c in columns]
    lines += [_line(headings), r"\midrule"]
    for row in rows:
        lines += [r"\midrule"] * (row in rules and row != rows[0])
        lines.append(_line([c.boxed(c.source.cells[row], c.cells[row]) for c in columns]))
    return [*lines, r"\bottomrule", rf"\end{{{name}}}"]


def _group_headings(columns: Panel) -> list[str]:
    cells, underlines, last = [], "", 0
    for run in _runs(columns):
        first, last = last + 1, last + len(run)
        if group := run[0].source.group:
            trim, alignment = ("l", "c@{}") if last == len(columns) else ("lr", "c")
            cells.append(rf"\multicolumn{{{len(run)}}}{{{alignment}}}{{{latex(group)}}}")
            underlines += rf"\cmidrule({trim}){{{first}-{last}}}"
        else:
            cells += [""] * len(run)
    return [_line(cells), underlines]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
