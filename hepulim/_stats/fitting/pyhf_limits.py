"""Asymptotic CLs limits from pyhf.

pyhf's own `upper_limit` returns the 95% limit whatever the level, and the end of a grid that is
too short. From a poor start its minimiser can stop short and still report success. So the root is
first found from our own fits, and pyhf then corrects it by one Newton step, which must be small.
"""

import abc
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyhf.infer.calculators import AsymptoticCalculator

from hepulim._base.errors import MethodFailure
from hepulim._stats.fitting.asymptotics import asymptotic_limit, log_cls, log_cls_curve, log_cls_of
from hepulim._stats.fitting.network_workspace import NetworkWorkspace
from hepulim._stats.fitting.numerical import NumericalProfile
from hepulim._stats.fitting.profile import ClosedProfile, Profile
from hepulim._stats.fitting.pyhf_model import Model, fitting, pdf_of
from hepulim._stats.fitting.workspace import Workspace

_AGREEMENT = 2e-3
_NOISY_COUNT = 10**4
"""From here on, rounding can drown pyhf's numerical gradients."""


class Export(NamedTuple):
    document: dict[str, Any]
    unit: float
    """Of its parameter of interest."""
    failure: str | None = None
    """Why pyhf's own fits to it may fail."""


class Calculator(abc.ABC):
    profile: Profile

    @abc.abstractmethod
    def limit(self, cl: float, sigmas: int | None = None) -> float:
        """Observed, or expected at so many standard deviations."""

    @abc.abstractmethod
    def export(self, levels: Sequence[float]) -> Export:
        """A workspace from whose start pyhf finds the limits at these levels."""

    def _corrected(self, signal: float, found: float, cl: float, sigmas: int | None) -> float:
        """The root of pyhf's log CLs, from its value at our root and with our slope."""
        target, nudge = math.log1p(-cl), 1e-5 * signal
        slope = (log_cls_curve(self.profile, sigmas)(signal + nudge) - target) / nudge
        step = (target - found) / slope
        if not abs(step) < _AGREEMENT * min(signal, self.profile.spread * 10):
            raise MethodFailure("pyhf's fit did not reach the maximum of the likelihood")
        return signal + step


def calculator(profile: ClosedProfile | NumericalProfile) -> Calculator:
    return _Fitting(profile) if isinstance(profile, ClosedProfile) else _Evaluating(profile)


class _Fitting(Calculator):
    """On the paper's likelihood, with the calculator behind `pyhf.infer.hypotest`."""

    def __init__(self, profile: ClosedProfile) -> None:
        self.profile = profile
        self._model = Model(Workspace(profile.likelihood, profile.observed))

    def limit(self, cl: float, sigmas: int | None = None) -> float:
        try:
            return self._limits([cl], sigmas)[0][0]
        except MethodFailure:
            likelihood = self._model.workspace.likelihood
            if max((each.count for each in likelihood.controls), default=0) < _NOISY_COUNT:
                raise
        network = likelihood.network("").observing(self._model.workspace.observed)
        return _Evaluating(NumericalProfile(network)).limit(cl, sigmas)

    def export(self, levels: Sequence[float]) -> Export:
        try:
            start, failure = self._limits(levels, None)[1], None
        except MethodFailure as error:
            start, failure = 0.0, str(error)
        workspace = self._model.workspace
        return Export(workspace.document(start), workspace.signal.unit, failure)

    def _limits(self, levels: Sequence[float], sigmas: int | None) -> tuple[list[float], float]:
        """pyhf's limits, and the signal at which its fits started."""
        guesses = {cl: asymptotic_limit(self.profile, cl, sigmas) for cl in levels}
        starts = [self.profile.best_signal, *(s * guesses[levels[0]] for s in (0, 0.1, 0.5, 1))]
        failure = None
        for start in dict.fromkeys(starts):
            try:
                return [
                    self._corrected(guess, self._log_cls(guess, start, sigmas), cl, sigmas)
                    for cl, guess in guesses.items()
                ], start
            except MethodFailure as error:
                failure = failure or error
        raise MethodFailure(str(failure))

    def _log_cls(self, signal: float, start: float, sigmas: int | None) -> float:
        model = self._model
        likelihood, observed = model.workspace.likelihood, model.workspace.observed
        with fitting():
            own = AsymptoticCalculator(
                model.data(likelihood, observed),
                model.pdf,
                init_pars=model.parameters(likelihood, observed, start).tolist(),
            )
            statistic = float(own.teststatistic(signal / model.workspace.signal.unit))
            return log_cls(statistic if sigmas is None else -sigmas, float(own.sqrtqmuA_v))


class _Evaluating(Calculator):
    """On any network, with pyhf's likelihood and Asimov data at the maxima that we found."""

    def __init__(self, profile: NumericalProfile) -> None:
        self.profile = self._observed = profile
        self._workspace = NetworkWorkspace(profile)
        self._pdf = pdf_of(self._workspace.document())

    def limit(self, cl: float, sigmas: int | None = None) -> float:
        signal, observed, pdf = (
            asymptotic_limit(self.profile, cl, sigmas),
            self._observed,
            self._pdf,
        )
        with fitting():
            counts = [observed.network.counts[name] for name in pdf.config.channels]
            q = self._q_tilde(observed, np.array(counts + pdf.config.auxdata, np.float64), signal)
            expected = pdf.expected_data(self._parameters(observed, 0.0))
            q_asimov = self._q_tilde(observed.asimov(), expected, signal)
        return self._corrected(signal, log_cls_of(q, q_asimov, sigmas), cl, sigmas)

    def export(self, levels: Sequence[float]) -> Export:
        return Export(self._workspace.document(), self._workspace.unit)

    def _parameters(self, profile: NumericalProfile, signal: float) -> Any:
        values = self._workspace.values(profile, signal)
        return np.array([values[name] for name in self._pdf.config.par_order])

    def _q_tilde(self, profile: NumericalProfile, data: Any, signal: float) -> float:
        free, fixed = (
            float(self._pdf.logpdf(self._parameters(profile, each), data)[0])
            for each in (min(profile.best_signal, signal), signal)
        )
        return max(2 * (free - fixed), 0.0)
