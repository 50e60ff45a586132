"""From an analysis to its findings."""

import importlib.metadata
import platform
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hepulim._base.cautions import Caution, weighed
from hepulim._base.progress import Progress, unwatched
from hepulim._config.analysis import Analysis, Sample
from hepulim._pipeline.assumptions import combination_warnings
from hepulim._pipeline.inputs import (
    change_warnings,
    exposure_warnings,
    file_records,
    mixing_warnings,
)
from hepulim._pipeline.limits import channel_result
from hepulim._pipeline.measurement import Measurement, measurement_of
from hepulim._results import Combined, Findings, Limit, Presentation
from hepulim._stats.prediction import Prediction, prediction_of
from hepulim._text.numbers import percent
from hepulim._version import __version__

if TYPE_CHECKING:
    from hepulim._events.counting import Counted

_LIBRARIES = ("numpy", "scipy", "uproot", "awkward", "pyhf")


def find(
    analysis: Analysis,
    *,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress = unwatched,
) -> Findings:
    counted = _count(analysis, jobs, scheduler, progress)
    censuses = counted.censuses if counted else {}
    mixed = mixing_warnings(analysis, counted.files_of) if counted else []
    exposed = exposure_warnings(analysis, counted) if counted else []
    results, modes = {}, []
    for done, channel in enumerate(analysis.channels, 1):
        measured = measurement_of(channel, censuses)
        with channel.place.blamed():
            prediction = prediction_of(measured.background)
        results[channel.name] = channel_result(
            analysis, channel, measured, prediction, censuses, progress
        )
        if analysis.combine:
            modes.append((measured, prediction))
        progress("Limits", done, len(analysis.channels))
    presentation = Presentation(
        analysis.levels,
        analysis.methods,
        analysis.title,
        analysis.blind,
        analysis.rate_label,
        analysis.rate_unit,
        analysis.output,
        analysis.accept,
    )
    combined = _combine(analysis, modes, counted.shared if counted else {}) if modes else None
    provenance = _provenance(analysis, counted)
    changed = change_warnings(analysis, counted) if counted else []
    unusual = [
        Caution(
            "unusual_level",
            f"A confidence level of {percent(cl)}% is unusual. Did you mean {percent(1 - cl)}%?",
        )
        for cl in analysis.levels
        if cl < 0.5
    ]
    warnings = (
        *analysis.warnings,
        *mixed,
        *exposed,
        *weighed([*changed, *unusual], analysis.accept),
    )
    return Findings(results, combined, warnings, presentation, provenance)


def _count(
    analysis: Analysis, jobs: int | None, scheduler: Any, progress: Progress
) -> "Counted | None":
    samples = [sample for channel in analysis.channels for sample in channel.samples]
    if not samples:
        return None
    from hepulim._events.counting import count_samples  # late, as it imports uproot

    data = [c.events for c in analysis.channels if isinstance(c.events, Sample)]
    compared = data if analysis.combine else []
    return count_samples(samples, compared, jobs=jobs, scheduler=scheduler, progress=progress)


def _combine(
    analysis: Analysis,
    channels: Sequence[tuple[Measurement, Prediction]],
    shared: Mapping[tuple[Sample, Sample], int],
) -> Combined:
    # Late, as they import scipy.interpolate.
    from hepulim._stats.combination import band as combined_band
    from hepulim._stats.combination import rates as combination

    modes = [combination.Mode(p, m.sensitivity) for m, p in channels if m.sensitivity]
    expected = combined_band.expected_rates(modes, analysis.levels)
    observed = [m.counts.observed for m, _ in channels if m.counts.observed is not None]
    rates = combination.combined_rates(modes, observed, analysis.levels) if observed else None
    limits = tuple(
        Limit(
            cl,
            rate=rates[i] if rates else None,
            expected_rate=expected.bands[i] if expected else None,
        )
        for i, cl in enumerate(analysis.levels)
    )
    names = {c.events: c.name for c in analysis.channels if isinstance(c.events, Sample)}
    where = "control regions" if analysis.blind else "regions"
    warnings = [
        Caution(
            "shared_events",
            f"The channels {names[ours]} and {names[theirs]} select the same events from the same "
            f"files ({count:,} in the {where} of both). The combination takes channels as "
            "independent, so it is too strong. Make their cuts exclusive.",
        )
        for (ours, theirs), count in shared.items()
    ]
    if observed:
        warnings += combination_warnings(*combination.p_values(modes, observed))
    if not expected:
        warnings.append(
            Caution(
                "no_expected_limit",
                "A background is too large or too wide for a combined expected limit.",
            )
        )
    return Combined(
        limits, expected.method if expected else None, cautions=weighed(warnings, analysis.accept)
    )


def _provenance(analysis: Analysis, counted: "Counted | None") -> dict[str, Any]:
    if not analysis.resolved:
        return {}
    versions = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return {
        "versions": {"hepulim": __version__, "python": platform.python_version(), **versions},
        "config": analysis.resolved,
        "files": file_records(counted) if counted else [],
    }
