"""All that is asked of the statistics for one channel."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from hepulim._base.cautions import Caution, weighed
from hepulim._base.errors import MethodFailure
from hepulim._base.progress import Progress
from hepulim._config.analysis import Analysis, Channel, Sample
from hepulim._pipeline.assumptions import count_warnings, sample_warnings
from hepulim._pipeline.distributions import events_of
from hepulim._pipeline.measurement import Measurement
from hepulim._pipeline.rivals import curvature_warnings
from hepulim._results import Band, ChannelResult, Limit, Model, Workspace
from hepulim._stats.methods import METHODS
from hepulim._stats.model import Interval
from hepulim._stats.posterior import Distribution, quantile
from hepulim._stats.prediction import Prediction
from hepulim._stats.verdict import judge
from hepulim._text.numbers import percent

if TYPE_CHECKING:
    from hepulim._events.tallying.census import Census

_T = TypeVar("_T")
_CURVE_POINTS = 200


def channel_result(
    analysis: Analysis,
    channel: Channel,
    measured: Measurement,
    prediction: Prediction,
    censuses: "Mapping[Sample, Census]",
    progress: Progress,
) -> ChannelResult:
    counts, background = measured.counts, measured.background
    with channel.place.blamed():
        solver = _Solver(analysis, measured, prediction, progress)
        limits = tuple(solver.limit(cl) for cl in analysis.levels)
        compatibility = (
            None if counts.observed is None else prediction.compatibility(counts.observed)
        )
    workspace = solver.workspace() if "pyhf" in analysis.output.formats else None
    warnings = [
        *channel.warnings,
        *sample_warnings(channel, measured.sidebands, censuses),
        *measured.warnings,
        *curvature_warnings(measured, analysis.levels[0]),
        *count_warnings(background, compatibility),
        *solver.warnings,
    ]
    return ChannelResult(
        name=channel.name,
        label=channel.label,
        observed=counts.observed,
        sideband=_one_or_per_axis(counts.sidebands),
        corner=counts.corner,
        alpha=_one_or_per_axis(measured.sidebands.alphas if measured.sidebands else ()),
        beta=channel.design.beta if channel.design else None,
        background=background.estimate,
        background_error=background.error,
        p_value=compatibility.p_value if compatibility else None,
        significance=compatibility.significance if compatibility else None,
        limits=limits,
        cautions=weighed(warnings, channel.accept),
        model=_model(measured),
        backgrounds=measured.backgrounds,
        factors=measured.factors,
        events=events_of(channel, measured, censuses),
        curve=solver.curve(limits) if "plots" in analysis.output.formats else None,
        workspace=workspace,
    )


class _Solver:
    def __init__(
        self, analysis: Analysis, measured: Measurement, prediction: Prediction, progress: Progress
    ) -> None:
        self._analysis, self._progress = analysis, progress
        self._observed, self._background = measured.counts.observed, measured.background
        self._sensitivity = measured.sensitivity
        self.warnings: list[Caution] = []

        self._typical = [prediction.posterior(n) for n in prediction.band_counts() or ()]
        if not self._typical:
            self.warnings.append(
                Caution(
                    "no_expected_limit",
                    "The background is too large or too wide for an expected limit.",
                )
            )
        self._posterior = None
        if self._observed is not None:
            self._posterior = prediction.posterior(self._observed)
        for name in analysis.methods:
            if left_out := self._background.omitted(METHODS[name].treatment):
                self.warnings.append(
                    Caution("method_omits", f"{name} leaves out {' and '.join(left_out)}.")
                )

    def limit(self, cl: float) -> Limit:
        intervals = {name: self._interval(name, cl) for name in self._analysis.methods}
        ours, verdict = intervals["lambda"], None
        for name, theirs in intervals.items():
            if "verdict" in METHODS[name].extras and ours and theirs and self._observed is not None:
                verdict = judge(theirs.upper / ours.upper, self._observed, self._background, cl)
        has_rate = self._sensitivity is not None
        return Limit(
            cl=cl,
            intervals=intervals,
            expected=tuple(quantile(each, cl) for each in self._typical) or None,
            rate=self._rate(self._posterior, cl) if has_rate and self._posterior else None,
            expected_rate=tuple(self._rate(p, cl) for p in self._typical if has_rate) or None,
            bands={n: self._band(n, cl) for n in intervals if "band" in METHODS[n].extras},
            verdict=verdict,
        )

    def _interval(self, name: str, cl: float) -> Interval | None:
        observed = self._observed
        if observed is None or self._posterior is None:
            return None
        if name == "lambda":
            return Interval(quantile(self._posterior, cl))
        return self._attempt(
            f"{name} at {percent(cl)}%",
            lambda: METHODS[name].interval(observed, self._background, cl, self._progress),
        )

    def _rate(self, posterior: Distribution, cl: float) -> float:
        assert self._sensitivity
        events = quantile(posterior, cl, self._sensitivity.width, bayesian=self._analysis.bayesian)
        return events / self._sensitivity.value

    def _band(self, name: str, cl: float) -> Band | None:
        return self._attempt(
            f"The expected {name} at {percent(cl)}%",
            lambda: METHODS[name].expected_band(self._observed, self._background, cl),
        )

    def workspace(self) -> Workspace:
        from hepulim._stats.fitting.pyhf_limits import calculator  # late, as it imports pyhf

        if left_out := self._background.omitted("poisson"):
            self.warnings.append(
                Caution("method_omits", f"The pyhf workspace leaves out {' and '.join(left_out)}.")
            )
        document, unit, failure = calculator(self._background.profile(self._observed)).export(
            self._analysis.levels
        )
        if failure:
            self.warnings.append(
                Caution("method_failed", f"Fits to the pyhf workspace may fail: here, {failure}.")
            )
        return Workspace(document, unit)

    def _attempt(self, what: str, compute: Callable[[], _T]) -> _T | None:
        try:
            return compute()
        except MethodFailure as failure:
            self.warnings.append(
                Caution("method_failed", f"{what} is missing: {failure}. λ does not depend on it.")
            )
            return None

    def curve(self, limits: tuple[Limit, ...]) -> tuple[tuple[float, float], ...] | None:
        if self._posterior is None:
            return None
        highest = max(each.upper for limit in limits for each in limit.intervals.values() if each)
        lowest = max(self._posterior.mean - 4 * self._posterior.spread, 0.0)
        signals = np.linspace(lowest, highest + 0.4 * (highest - lowest), _CURVE_POINTS).tolist()
        return tuple((signal, float(self._posterior.at(signal)[0])) for signal in signals)


def _model(measured: Measurement) -> Model | None:
    if not (own := measured.sidebands):
        return None
    text, leakage = own.description(own.design), None
    if own.leakage:
        text = f"{text or 'is linear'}, and allows for signal in the control regions"
        leakage = _one_or_per_axis(own.leakage.sidebands) or 0.0, own.leakage.corner
    return Model(own.shape, text, leakage)


def _one_or_per_axis(values: tuple[_T, ...]) -> _T | tuple[_T, ...] | None:
    return values[0] if len(values) == 1 else values or None
