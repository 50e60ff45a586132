"""The points of a scan and of an optimisation, each an analysis of its own."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hepulim._base.cautions import Caution, weighed
from hepulim._base.errors import HepulimError, quoted, refuse_all, suggestion
from hepulim._base.geometry import Axis, outside
from hepulim._config.analysis import Analysis, Sample, ScanPlan
from hepulim._config.building import AnalysisBuilder
from hepulim._config.hiding import Covers, covers_of, require_fixed_variables, signal_regions
from hepulim._config.reading.document import Key
from hepulim._config.schema.parameters import MAX_POINTS, TOO_MANY
from hepulim._config.setting import Setting, interpolated
from hepulim._text import labels


def with_scan(builder: AnalysisBuilder) -> Analysis:
    analysis = _as_written(builder)
    if not (scan := builder.config.scan):
        return analysis
    settings = _settings(builder.nominal, {scan.parameter: scan.values})
    points = [builder.at(each, {}) for each in settings]
    if analysis.blind:
        require_fixed_variables(analysis.channels, [scan.parameter])
        written = [analysis, *points]
        covers = covers_of((c for each in written for c in each.channels), lends=False)
        points = [builder.at(each, covers) for each in settings]
        analysis = builder.at(builder.nominal, covers)
        analysis = _noted(analysis, written, covers)
    # A straight line would lie far above a falling cross section, and exclude too much.
    table = scan.theory
    theory = tuple(interpolated(table, at, in_log=True) for at in scan.values) if table else None
    label = labels.closed(scan.label or labels.literal(scan.parameter))
    return replace(analysis, scan=ScanPlan(scan.parameter, label, tuple(points), theory))


def with_grid(builder: AnalysisBuilder) -> tuple[Analysis, tuple[Analysis, ...]]:
    analysis, scan = _as_written(builder), builder.written.scan
    if not analysis.grid:
        message = "optimize is missing: the values to try, as in optimize: {width: [1, 2, 3]}"
        raise HepulimError(builder.document.place(()).says(message))
    settings, varied = _settings(builder.nominal, analysis.grid), [*analysis.grid]
    tried, others = [builder.at(each, {}) for each in settings], []
    if builder.written.blind:  # what the run hides stays hidden
        scanned = {scan.parameter: scan.values} if scan else {}
        others = [analysis, *(builder.at(s, {}) for s in _settings(builder.nominal, scanned))]
        varied += scanned
    require_fixed_variables(analysis.channels, varied)
    covers = covers_of((c for each in (*tried, *others) for c in each.channels), lends=True)
    analysis = replace(analysis, also_hidden=signal_regions(c for o in others for c in o.channels))
    return _noted(analysis, tried, covers), tuple(builder.at(each, covers) for each in settings)


def _as_written(builder: AnalysisBuilder) -> Analysis:
    config, known = builder.config, builder.nominal.values
    named: dict[Key, str] = {("optimize", name): name for name in config.optimize or {}}
    if config.scan:
        named["scan", "parameter"] = config.scan.parameter
    refuse_all(
        builder.document.place(key).says(
            f"{quoted(name)} is not under parameters. "
            + (suggestion(name, known) or f"Add parameters: {{{name}: VALUE}}.")
        )
        for key, name in named.items()
        if name not in known
    )
    if math.prod(map(len, (config.optimize or {}).values())) > MAX_POINTS:
        raise HepulimError(builder.document.place(("optimize",)).says(TOO_MANY))
    analysis = builder.at(builder.nominal, {})
    if config.scan and config.scan.theory and not all(c.factors for c in analysis.channels):
        message = "a theory is compared with the limit on the rate, which needs factors"
        raise HepulimError(builder.document.place(("scan", "theory")).says(message))
    return analysis


def _settings(nominal: Setting, grid: Mapping[str, Sequence[float]]) -> list[Setting]:
    return [
        Setting({**nominal.values, **dict(zip(grid, own, strict=True))}, nominal.scanned, (*grid,))
        for own in itertools.product(*grid.values())
    ]


def _noted(analysis: Analysis, written: Sequence[Analysis], covers: Covers) -> Analysis:
    """With a warning if blinding has changed the control regions."""

    def left(point: Analysis) -> list[tuple[Axis, object]]:
        return [
            (axis, outside(axis.sidebands, cover.hidden))
            for channel in point.channels
            if isinstance(channel.events, Sample)
            for axis, cover in zip(channel.events.regions.axes, covers[channel.name], strict=True)
            if axis.sidebands
        ]

    axes = [each for point in written for each in left(point)]
    if all(rest == axis.sidebands for axis, rest in axes):
        return analysis
    text = (
        "Some sidebands lie in other points' blind signal windows, so only the rest is used, with "
        "the scales to match."
        + " A point with none left takes those of the others." * any(not rest for _, rest in axes)
        + " Expected limits can change on unblinding; sidebands outside all windows avoid that."
    )
    own = weighed([Caution("hidden_sidebands", text)], analysis.accept)
    return replace(analysis, warnings=(*analysis.warnings, *own))
