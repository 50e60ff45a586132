"""Findings as a table for Jupyter."""

from html import escape

from hepulim._base.cautions import unaccepted
from hepulim._report.tables.catalogue import limits_table
from hepulim._report.tables.model import groups
from hepulim._results import Findings, all_cautions
from hepulim._text.labels import plain


def as_html(findings: Findings) -> str:
    table = limits_table(findings)

    def tag(name: str, label: object, attributes: str = "") -> str:
        return f"<{name}{attributes}>{escape(plain(str(label)))}</{name}>"

    rows = [
        [
            tag("th", run[0].group, f' colspan="{len(run)}" style="text-align:center"')
            for run in groups(table.columns)
        ],
        [tag("th", column.heading) for column in table.columns],
        *([tag("td", cell) for cell in row] for row in table.rows),
    ]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    warnings = "".join(f"<li>{escape(w.text)}</li>" for w in unaccepted(all_cautions(findings)))
    html = f"<table>{tag('caption', table.caption)}{body}</table>"
    # These classes keep MathJax off any dollar sign that is left as text.
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}<ul>{warnings}</ul></div>'
