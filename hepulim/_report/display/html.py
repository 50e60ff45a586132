"""Findings as a table for Jupyter."""

from html import escape

from hepulim._base.cautions import unaccepted
from hepulim._report.tables.catalogue import limits_table
from hepulim._report.tables.model import Table, groups
from hepulim._report.tables.scan_summary import (
    RANGES_ON_SCREEN,
    conclusions,
    extremes_table,
    reference_note,
)
from hepulim._results import Findings, all_cautions
from hepulim._text.labels import plain


def as_html(findings: Findings) -> str:
    html = _table(limits_table(findings))
    if scan := findings.scan:
        html += _tag("p", reference_note(scan)) + _table(extremes_table(findings, scan))
        html += "".join(_tag("p", line) for line in conclusions(findings, scan, RANGES_ON_SCREEN))
    warnings = "".join(f"<li>{escape(w.text)}</li>" for w in unaccepted(all_cautions(findings)))
    # These classes keep MathJax off any dollar sign that is left as text.
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}<ul>{warnings}</ul></div>'


def _table(table: Table) -> str:
    rows = [
        [
            _tag("th", run[0].group, f' colspan="{len(run)}" style="text-align:center"')
            for run in groups(table.columns)
        ],
        [_tag("th", column.heading) for column in table.columns],
        *([_tag("td", cell) for cell in row] for row in table.rows),
    ]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    return f"<table>{_tag('caption', table.caption)}{body}</table>"


def _tag(name: str, label: object, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(plain(str(label)))}</{name}>"
