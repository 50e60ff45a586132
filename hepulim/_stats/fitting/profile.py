"""The paper's product of Poisson terms, maximised over the backgrounds at a fixed signal.

With t = 1 - N/ν for ν expected events in the signal region, the maximum has the sideband
expectation N_sb/(1 + αt) and the corner expectation N_cb/(1 - βt). So any number of control
regions needs a root in one variable only. Counts may be arrays, for many outcomes at once.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy

from hepulim._stats.fitting.network import SIGNAL_REGION, Network, Term
from hepulim._stats.fitting.roots import falling_root

_TRACE = 1e-9
"""An empty region is given this much of an event, which turns a kink into a steep slope."""


@dataclass(frozen=True)
class Control:
    """A count that measures one background, with its corner count in 2D."""

    count: Any
    alpha: float
    corner: Any = 0.0
    beta: float = 0.0

    def expected(self, background: Any) -> tuple[Any, Any]:
        """The likeliest expectations of the count and the corner count, given the background."""
        if not self.beta:
            return background / self.alpha, 0.0
        offset, gain = background / self.beta, 1 + self.beta / self.alpha
        half = ((self.count + self.corner) / gain - offset) / 2
        corner = half + np.sqrt(half**2 + self.corner * offset / gain)
        return (background + self.beta * corner) / self.alpha, corner

    def network(self, suffix: str) -> Network:
        """In 2D the sidebands expect (B + βc)/α, so that the background B is never negative."""
        level, rate = f"background{suffix}", f"corner_rate{suffix}"
        control, corners = f"control{suffix}", f"corners{suffix}"
        terms = (
            Term(SIGNAL_REGION, level, 1.0, (level,)),
            Term(control, level, 1 / self.alpha, (level,)),
        )
        start = max(self.alpha * self.count - self.beta * self.corner, 0) + self.alpha / 2
        network = Network({control: self.count}, terms, {level: start})
        if not self.beta:
            return network
        terms = (
            Term(control, rate, self.beta / self.alpha, (rate,)),
            Term(corners, rate, 1.0, (rate,)),
        )
        return network + Network({corners: self.corner}, terms, {rate: self.corner + 0.5})

    def effective_pull(self, pull: Any) -> Any:
        """The pull, stopped where it would make the background negative."""
        if not self.beta:
            return pull
        count, corner = self.count + _TRACE, self.corner + _TRACE
        return np.minimum(pull, (count / self.beta - corner / self.alpha) / (count + corner))

    def background(self, pull: Any) -> Any:
        scaled = self.alpha * (self.count + _TRACE) / (1 + self.alpha * pull)
        if not self.beta:
            return scaled
        corners = self.beta * _bounded(self.corner + _TRACE, 1 - self.beta * pull)
        return np.maximum(scaled - corners, 0.0)


def _bounded(numerator: Any, denominator: Any) -> Any:
    return numerator / np.maximum(denominator, 1e-100)


@dataclass(frozen=True)
class Likelihood:
    """The control regions of one experiment."""

    controls: tuple[Control, ...]
    known: float = 0.0
    """Background without uncertainty."""

    @property
    def estimate(self) -> Any:
        parts = (np.maximum(c.alpha * c.count - c.beta * c.corner, 0.0) for c in self.controls)
        return self.known + sum(parts)

    def network(self, suffix: str) -> Network:
        """The same terms, to be joined with others that have no closed form."""
        known = (Term(SIGNAL_REGION, f"known{suffix}", self.known),) if self.known else ()
        return sum(
            (c.network(suffix + f"_{n}" * (n > 1)) for n, c in enumerate(self.controls, 1)),
            Network(terms=known),
        )

    def best_signal(self, observed: Any) -> Any:
        return np.maximum(observed - self.estimate, 0.0)

    def spread(self, observed: float) -> float:
        """Roughly the standard deviation of the signal; at least 1."""
        variance = sum(c.alpha**2 * c.count + c.beta**2 * c.corner for c in self.controls)
        return float(np.sqrt(1 + observed + variance))

    def deviance(self, observed: Any, signal: Any) -> Any:
        """-2 log L at the maximum, relative to every count meeting its expectation."""
        pull = self._pull(observed, signal)
        half = pull * (signal + self.known) + scipy.special.xlog1py(observed, -pull)
        for control in self.controls:
            own = control.effective_pull(pull)
            half += scipy.special.xlog1py(control.count, control.alpha * own)
            half += scipy.special.xlog1py(control.corner, -control.beta * own)
        return 2 * half

    def backgrounds(self, observed: Any, signal: Any) -> list[Any]:
        """Each control's background in the signal region at the maximum."""
        pull = self._pull(observed, signal)
        fitted = [control.background(pull) for control in self.controls]
        if not fitted:
            return fitted
        # On an empty region's steep slope the pull fixes the total better than the parts.
        total = np.maximum(observed / (1 - pull) - signal - self.known, 0.0)
        scale = np.where(observed > 0, _bounded(total, sum(fitted)), 1.0)
        return [background * scale for background in fitted]

    def _pull(self, observed: Any, signal: Any) -> Any:
        def surplus(pull: Any) -> Any:
            backgrounds = sum(control.background(pull) for control in self.controls)
            return signal + self.known + backgrounds - observed / (1 - pull)

        inside = 1 - 1e-15
        if not self.controls:
            return np.minimum(1 - _bounded(observed, signal + self.known), inside)
        lowest = -inside / max(control.alpha for control in self.controls)
        return falling_root(surplus, lowest, inside)


class Profile(Protocol):
    """An experiment's likelihood, maximised over everything but the signal."""

    @property
    def best_signal(self) -> float: ...

    @property
    def spread(self) -> float:
        """Roughly the standard deviation of the signal."""

    def deviance(self, signal: float) -> float: ...

    def asimov(self) -> "Profile":
        """With every count at its expectation in the best fit without signal."""


@dataclass(frozen=True)
class ClosedProfile:
    likelihood: Likelihood
    observed: float

    @property
    def best_signal(self) -> float:
        return float(self.likelihood.best_signal(self.observed))

    @property
    def spread(self) -> float:
        return self.likelihood.spread(self.observed)

    def deviance(self, signal: float) -> float:
        return float(self.likelihood.deviance(self.observed, signal))

    def asimov(self) -> "ClosedProfile":
        fitted, controls = self.likelihood.backgrounds(self.observed, 0.0), []
        for control, background in zip(self.likelihood.controls, fitted, strict=True):
            count, corner = control.expected(background)
            controls.append(Control(count, control.alpha, corner, control.beta))
        expected = Likelihood(tuple(controls), self.likelihood.known)
        return ClosedProfile(expected, expected.estimate)
