"""Asymptotic CLs from pyhf, on the paper's likelihood.

pyhf's own `upper_limit` returns the 95% limit whatever the level, and the end of a grid that is
too short, so the root is found here, over the calculator behind `pyhf.infer.hypotest`. From a
poor start its minimiser can stop short and still report success, so each result is held to the
closed form, and other starts are tried.
"""

import math
from collections.abc import Sequence
from typing import Any

from pyhf.infer.calculators import AsymptoticCalculator

from hepulim._base.errors import MethodFailure
from hepulim._stats.fitting.asymptotics import closed_form_limit, log_cls, log_cls_curve
from hepulim._stats.fitting.profile import Likelihood
from hepulim._stats.fitting.pyhf_model import Model, fitting
from hepulim._stats.fitting.workspace import Workspace

_AGREEMENT = 2e-3


def pyhf_limit(
    observed: int | None, likelihood: Likelihood, cl: float, sigmas: int | None = None
) -> float:
    """Observed, or expected at so many standard deviations."""
    return _limits(_model(observed, likelihood), [cl], sigmas)[0][0]


def workspace(
    observed: int | None, likelihood: Likelihood, levels: Sequence[float]
) -> tuple[dict[str, Any], float, str | None]:
    """A workspace from whose start pyhf finds these limits; its signal's unit; and any failure."""
    model = _model(observed, likelihood)
    try:
        start, failure = _limits(model, levels, None)[1], None
    except MethodFailure as error:
        start, failure = 0.0, str(error)
    return model.workspace.document(start), model.workspace.signal.unit, failure


def _model(observed: int | None, likelihood: Likelihood) -> Model:
    """Blind, the background estimate stands in for the count."""
    return Model(Workspace(likelihood, likelihood.estimate if observed is None else observed))


def _limits(model: Model, levels: Sequence[float], sigmas: int | None) -> tuple[list[float], float]:
    """pyhf's limits, and the signal at which its fits started."""
    likelihood, observed = model.workspace.likelihood, model.workspace.observed
    guesses = [closed_form_limit(likelihood, observed, cl, sigmas) for cl in levels]
    best = float(likelihood.best_signal(observed))
    failure = None
    for start in dict.fromkeys([best, 0.0, *(share * guesses[0] for share in (0.1, 0.5, 1.0))]):
        try:
            pairs = zip(levels, guesses, strict=True)
            return [_newton_step(model, cl, guess, start, sigmas) for cl, guess in pairs], start
        except MethodFailure as error:
            failure = failure or error
    raise MethodFailure(str(failure))


def _newton_step(model: Model, cl: float, signal: float, start: float, sigmas: int | None) -> float:
    """The root of pyhf's CLs, from the closed form's root and with its slope."""
    likelihood, observed = model.workspace.likelihood, model.workspace.observed
    with fitting():
        calculator = AsymptoticCalculator(
            model.data(likelihood, observed),
            model.pdf,
            init_pars=model.parameters(likelihood, observed, start).tolist(),
        )
        statistic = float(calculator.teststatistic(signal / model.workspace.signal.unit))
        found = log_cls(statistic if sigmas is None else -sigmas, float(calculator.sqrtqmuA_v))
    target, nudge = math.log1p(-cl), 1e-5 * signal
    slope = (log_cls_curve(likelihood, observed, sigmas)(signal + nudge) - target) / nudge
    step = (target - found) / slope
    if not abs(step) < _AGREEMENT * min(signal, likelihood.spread(observed) * 10):
        raise MethodFailure("pyhf's fit did not reach the maximum of the likelihood")
    return signal + step
