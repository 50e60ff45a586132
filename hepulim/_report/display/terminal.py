"""Findings as plain text."""

from collections.abc import Sequence

from rich.cells import cell_len

from hepulim._report.tables.catalogue import (
    cutflow_table,
    factors_table,
    lead_note,
    limits_table,
    model_note,
    nominal_note,
    two_sided_note,
)
from hepulim._report.tables.columns import (
    CHANNEL_COLUMNS,
    LimitColumns,
    applying,
    channel_column,
    entries,
    has_rates,
    has_uncertain_factors,
    observed_and_band,
    rankings,
)
from hepulim._report.tables.model import NOTHING, Column
from hepulim._report.tables.scan_summary import (
    RANGES_ON_SCREEN,
    conclusions,
    extremes_table,
    reference_note,
)
from hepulim._results import Band, Findings, Scan
from hepulim._stats.methods import DEFAULT_METHODS, METHODS
from hepulim._text.labels import plain
from hepulim._text.numbers import percent


def grid(headings: Sequence[str], columns: Sequence[Sequence[str]], left: int = 1) -> str:
    """Aligned columns, never cut short. The first `left` of them are flush left."""
    padded = []
    for index, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
        size = max(map(cell_len, [heading, *cells]))
        spaced = [(text, " " * (size - cell_len(text))) for text in (heading, "─" * size, *cells)]
        padded.append([text + gap if index < left else gap + text for text, gap in spaced])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def _grid(columns: Sequence[Column]) -> str:
    cells = [[plain(str(cell)) for cell in column.cells] for column in columns]
    left = sum(column.is_prose for column in columns)
    return grid([plain(column.full_heading) for column in columns], cells, left)


def summary(findings: Findings) -> str:
    style, channels = findings.presentation, list(findings.channels.values())
    counts = [Column("Channel", [channel.label for channel in channels], is_prose=True)]
    counts += [channel_column(name, channels) for name in CHANNEL_COLUMNS if name != "efficiency"]
    tables = filter(None, [cutflow_table(findings), factors_table(findings)])
    blocks = [
        plain(style.title or ""),
        *(_grid(table.columns) for table in tables),
        _grid(applying(counts)),
        _grid(applying(_limit_columns(findings))),
        "\n".join(_notes(findings)),
        *(_scan(findings, findings.scan) if findings.scan else ()),
    ]
    return "\n\n".join(filter(None, blocks))


def _scan(findings: Findings, scan: Scan) -> list[str]:
    table = extremes_table(findings, scan)
    return [
        f"{reference_note(scan)}\n{plain(table.caption)}",
        _grid(table.columns),
        "\n".join(map(plain, conclusions(findings, scan, RANGES_ON_SCREEN))),
    ]


def flat_summary(findings: Findings) -> str:
    """One line per channel, as suits a long list of counts."""
    return "\n\n".join(
        filter(None, [_grid(limits_table(findings).columns), "\n".join(_notes(findings))])
    )


def _limit_columns(findings: Findings) -> list[Column]:
    """One row per channel and confidence level, which keeps the table narrow."""
    shown = LimitColumns(findings)
    labels, limits = zip(
        *((label, each) for label, _, own in entries(findings) for each in own), strict=True
    )
    columns = [
        Column("Channel", labels, is_prose=True),
        Column("C.L.", [f"{percent(limit.cl)}%" for limit in limits]),
        *(shown.column(name, limits) for name in (*findings.presentation.methods, "rate")),
    ]
    as_rate, lead = has_rates(findings), findings.presentation.output.lead
    others = (
        name for name in findings.presentation.methods if name not in (lead, *DEFAULT_METHODS)
    )
    columns += [shown.column(f"{name}_rate", limits) for name in others]
    bands = [
        _band(observed_and_band(each, as_rate, lead)[1], shown, as_rate=as_rate) for each in limits
    ]
    return [
        *columns,
        Column(f"Expected {shown.rate_heading if as_rate else METHODS[lead].label} (±1σ)", bands),
    ]


def _band(band: Band | None, shown: LimitColumns, *, as_rate: bool) -> str:
    if not band:
        return NOTHING
    low, middle, high = map(shown.rate if as_rate else shown.events, band[1:4])
    return f"{middle} ({low} to {high})"


def _notes(findings: Findings) -> list[str]:
    style, shown, notes = findings.presentation, LimitColumns(findings), []
    for channel in findings.channels.values():
        name = f"{plain(channel.label or channel.name)}: " if len(findings.channels) > 1 else ""
        if channel.events and (events := channel.events.multiplicity):
            mean = sum(size * count for size, count in events.items()) / sum(events.values())
            notes.append(
                f"{name}Multiplicity: {mean:.3g} candidates per event after the cut, at most "
                f"{max(events)}, in {sum(events.values()):,} events"
                f"{' of the control regions' * style.blind}."
            )
        for limit in channel.limits:
            where = f"{name}At {percent(limit.cl)}%, "
            if limit.verdict:
                notes.append(f"{where}CLs/λ = {limit.verdict.ratio:.2f}; {limit.verdict.text}.")
            notes += [
                f"{where}expected {plain(METHODS[method].label).replace('_', '')} "
                f"{_band(band, shown, as_rate=False)} events."
                for method, band in limit.bands.items()
                if band
            ]
        if channel.workspace and (unit := channel.workspace.unit) != 1:
            notes.append(f"{name}The signal of the pyhf workspace is in units of {unit:g} events.")
    if findings.combined and (how := findings.combined.expected_method) in ("grouped", "sampled"):
        notes.append(f"The combined expected band is approximate: its outcomes are {how}.")
    notes += filter(None, [plain(lead_note(findings)), plain(model_note(findings))])
    if has_uncertain_factors(findings):
        notes.append("Only rates include the factors' uncertainties; limits in events do not.")
        notes += filter(None, [plain(nominal_note({*style.methods} - {*DEFAULT_METHODS}))])
    for label, ranking in rankings(findings):
        gains = (f"{name} ({ranking.gain(name):.1%})" for name in [*ranking.without][:3])
        notes.append(f"{plain(label)}: The expected limit gains most without {'; '.join(gains)}.")
    if findings.combined and (joint := findings.combined.workspace) and joint.unit != 1:
        notes.append(f"The rate of the combined pyhf workspace is in units of {joint.unit:g}.")
    if style.blind:
        notes.append("The signal region is blind. --unblind opens it.")
    return [*notes, *filter(None, [plain(two_sided_note(() if style.blind else style.methods))])]
