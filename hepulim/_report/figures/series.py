"""A scan's points as the series that its figures draw. This does not need matplotlib."""

from dataclasses import dataclass

from hepulim._report.tables.columns import observed_and_band
from hepulim._results import Band, Exclusion, Findings, Presentation


@dataclass(frozen=True)
class LimitSeries:
    """The leading limit at the first level, of one channel or of the combination."""

    style: Presentation
    title: str
    parameter_label: str
    values: tuple[float, ...]
    observed: tuple[float | None, ...]
    bands: tuple[Band | None, ...]
    theory: tuple[float | None, ...]
    excluded: Exclusion | None
    as_rate: bool
    """Else in events."""

    @property
    def is_empty(self) -> bool:
        return all(each is None for each in (*self.observed, *self.bands))


def limit_series(findings: Findings) -> dict[str | None, LimitSeries]:
    """Of the combination, under None, or else of each channel. Empty without a scan."""
    scan, style = findings.scan, findings.presentation
    if not scan:
        return {}
    excluded = {each.channel: each for each in scan.excluded if each.cl == style.levels[0]}

    def series(name: str | None, title: str, as_rate: bool) -> LimitSeries:
        outcomes = (p.combined if name is None else p.channels[name] for p in scan.points)
        pairs = [
            observed_and_band(each.limits[0], as_rate, style.output.lead) if each else (None, None)
            for each in outcomes
        ]
        return LimitSeries(
            style,
            title,
            scan.label,
            values=tuple(point.value for point in scan.points),
            observed=tuple(observed for observed, _ in pairs),
            bands=tuple(band for _, band in pairs),
            theory=tuple(point.theory if as_rate else None for point in scan.points),
            excluded=excluded.get(name),
            as_rate=as_rate,
        )

    if findings.combined:
        return {None: series(None, style.title or "", True)}
    is_alone = len(findings.channels) == 1
    return {
        name: series(name, (style.title or "") if is_alone else each.label, bool(each.factors))
        for name, each in findings.channels.items()
    }


def local_p_values(findings: Findings) -> list[tuple[str, list[float | None]]]:
    """Each with its label, for the combination or else for each channel. Empty while blind."""
    points = findings.scan.points if findings.scan else ()
    if findings.combined:
        found = [("Combined", [point.p_value for point in points])]
    else:
        found = [
            (channel.label, [point.channels[name].p_value for point in points])
            for name, channel in findings.channels.items()
        ]
    return [(label, own) for label, own in found if any(p is not None for p in own)]
