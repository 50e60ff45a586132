"""The numbers of a run as LaTeX macros, so that a paper's text never goes stale."""

from hepulim._report import rounding
from hepulim._report.latex.text import latex
from hepulim._report.names import COMBINED, own_keys, slugs
from hepulim._report.tables.columns import efficiency_of, median
from hepulim._report.tables.scan_series import smallest_p_value
from hepulim._report.tables.scan_summary import excluded_ranges
from hepulim._results import ChannelResult, Findings, Limit, Presentation, Scan
from hepulim._text.numbers import percent

_PREAMBLE = r"""% \hepulim{channel}{quantity} gives a number of this run, in text or in mathematics.
% An unknown name is an error, so that a stale quotation cannot pass unseen.
\providecommand*{\hepulim}{}
\DeclareRobustCommand*{\hepulim}[2]{\ifcsname hepulim/\detokenize{#1/#2}\endcsname
  \csname hepulim/\detokenize{#1/#2}\expandafter\endcsname
  \else\PackageError{hepulim}{No number \detokenize{#1/#2}}{See the names in macros.tex.}\fi}
\providecommand*{\hepulimset}[3]{%
  \expandafter\gdef\csname hepulim/\detokenize{#1/#2}\endcsname{\ensuremath{#3}}}
"""


def macros(findings: Findings) -> str:
    style, spelt, numbers = findings.presentation, own_keys(findings), {}
    for name, slug in slugs(findings).items():
        channel = findings.channels[name]
        numbers[slug] = (
            _counts(channel) | _limits(channel.limits, style) | _excluded(findings, name)
        )
        numbers[spelt.get(name, slug)] = numbers[slug]
    if findings.combined:
        numbers[COMBINED] = _limits(findings.combined.limits, style) | _excluded(findings, None)
    if findings.scan:  # a channel may be called scan too
        numbers["scan"] = numbers.get("scan", {}) | _p_values(findings, findings.scan)
    return _PREAMBLE + "".join(
        f"\\hepulimset{{{slug}}}{{{key}}}{{{value}}}\n"
        for slug, own in numbers.items()
        for key, value in own.items()
    )


def _counts(channel: ChannelResult) -> dict[str, str]:
    sideband = sum(channel.sideband) if isinstance(channel.sideband, tuple) else channel.sideband
    counts = {"observed": channel.observed, "sideband": sideband, "corner": channel.corner}
    numbers = {key: str(count) for key, count in counts.items() if count is not None}
    numbers["background"] = rounding.scientific(channel.background, channel.background_error)
    if channel.p_value:
        numbers["p_value"] = rounding.probability(channel.p_value)
        numbers["significance"] = f"{channel.significance:.1f}"
    if found := efficiency_of(channel):
        numbers["efficiency"] = rounding.scientific(found.value, found.error)
    return numbers


def _limits(limits: tuple[Limit, ...], style: Presentation) -> dict[str, str]:
    mode, numbers = style.output.rounding, {}
    unit = rf"\,\mbox{{{latex(style.rate_unit)}}}" if style.rate_unit else ""
    for limit in limits:
        events = {name: limit[name] for name in limit.intervals} | {
            "expected": median(limit.expected)
        }
        events |= {f"{name}_expected": median(band) for name, band in limit.bands.items()}
        for key, value in events.items():
            if value is not None:
                numbers[f"{key}@{percent(limit.cl)}"] = rounding.events(value, mode)
        for key, value in {
            "rate": limit.rate,
            "expected_rate": median(limit.expected_rate),
            **{f"{name}_rate": rate for name, rate in limit.rates.items()},
            **{f"{name}_expected_rate": median(band) for name, band in limit.rate_bands.items()},
        }.items():
            if value is not None:
                numbers[f"{key}@{percent(limit.cl)}"] = rounding.lone_rate(value, mode) + unit
    return numbers


def _p_values(findings: Findings, scan: Scan) -> dict[str, str]:
    numbers = {}
    if smallest := smallest_p_value(findings, scan):
        numbers["local_p_value"] = rounding.probability(smallest[0])
        numbers["local_p_value_at"] = rounding.parameter(smallest[1])
    if scan.global_p_value is not None:
        numbers["global_p_value"] = rounding.probability_bound(scan.global_p_value)
    return numbers


def _excluded(findings: Findings, channel: str | None) -> dict[str, str]:
    if not (scan := findings.scan):
        return {}
    numbers = {}
    for exclusion in (each for each in scan.excluded if each.channel == channel):
        cl = percent(exclusion.cl)
        for kind, ranges in excluded_ranges(findings, scan, exclusion).items():
            key = "excluded" if kind == "observed" else "expected_excluded"
            spans = (low if low == high else rf"{low}\mbox{{ to }}{high}" for low, high in ranges)
            numbers[f"{key}@{cl}"] = r",\allowbreak\ ".join(spans) or r"\mbox{none}"
            # With a gap in between, "from ... to ..." would claim too much.
            if len(ranges) == 1:
                numbers[f"{key}_from@{cl}"], numbers[f"{key}_to@{cl}"] = ranges[0]
    return numbers
