"""Whether a background is linear enough, judged from the control regions alone."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from hepulim._base.geometry import Axis, Regions, Window
from hepulim._base.profiles import Profile
from hepulim._stats.backgrounds.abcd import Abcd
from hepulim._stats.backgrounds.controls import SLICES, Design, Extrapolation
from hepulim._stats.backgrounds.exponential import Exponential
from hepulim._stats.backgrounds.goodness import THREE_SIGMA, fit_quality
from hepulim._stats.numerics.series import Floats
from hepulim._stats.numerics.spectra import highest

_SIGNIFICANT, _CLEARLY_BETTER = 6, 2
"""The Δχ² of a slope, and of a line over an exponential."""
_NOTABLE_SHIFT = 0.3
"""Of the estimate, in its standard deviations."""


@dataclass(frozen=True)
class Trend:
    """A straight line and an exponential, fitted to the sidebands of one axis."""

    axis: Axis
    profile: Profile

    @classmethod
    def of(cls, axis: Axis, profile: Profile) -> "Trend":
        # Corner bands with the sidebands' windows show the same slope, with more events.
        return cls(axis, profile.with_corners() if axis.corners == axis.sidebands else profile)

    @functools.cached_property
    def exponential(self) -> Exponential:
        design = Design(regions=Regions((self.axis,)), shape=Exponential.shape)
        return Exponential(design, (int(self.profile.counts[0].sum()),), 0, (self.profile,))

    def log_line(self, tilts: Floats) -> Floats:
        """Each slice's share, for lines that run from 1 - tilt to 1 + tilt across the sidebands."""
        low, high = self.profile.slicing.scaled(self.profile.slicing.slices).T
        heights = (high - low) * (1 + tilts[:, None] * (low + high - 1))
        logs: Floats = np.log(heights / heights.sum(axis=1, keepdims=True))
        return logs

    @functools.cached_property
    def tilt(self) -> float:
        return highest(lambda tilts: self.log_line(tilts) @ self.profile.counts[0], -1, 1)

    @functools.cached_property
    def is_curved(self) -> bool:
        """Whether an exponential has a significant slope, and no line fits clearly better."""
        if np.count_nonzero(self.profile.counts[0]) < 3:  # a line goes through any two points
            return False
        flat, line = self.log_line(np.array([0, self.tilt])) @ self.profile.counts[0]
        curve = self.exponential.log_shares() @ self.profile.counts[0]
        return bool(2 * (curve - flat) > _SIGNIFICANT and 2 * (line - curve) < _CLEARLY_BETTER)

    @property
    def line_quality(self) -> float:
        """The line's p-value. Finer bins than the windows say nothing of a discrete variable."""
        counts = self.profile.counts[0]
        filled = counts.reshape(-1, SLICES) > 0
        if not (filled[:, 1:] & filled[:, :-1]).any() and counts.sum() > 2 * filled.sum():
            return 1.0
        return fit_quality(counts, self.log_line(np.array([self.tilt]))[0], len(filled))

    def line(self, x: Floats, *, is_flat: bool) -> tuple[Floats, Floats]:
        """The least-squares line in events per unit of x, and its variance."""
        slices, counts = self.profile.slicing.slices, self.profile.counts[0]
        centres, widths = slices.mean(axis=1), np.diff(slices).ravel()
        centroid = np.average(centres, weights=widths)
        lever = (x - centroid) / (widths @ (centres - centroid) ** 2) * (not is_flat)
        gains = 1 / widths.sum() + np.outer(lever, centres - centroid)
        return gains @ counts, gains**2 @ (widths / widths.sum()) * (counts.sum() + 1)

    def ratio(self, windows: tuple[Window, ...]) -> float:
        """The background in the signal window over that in these."""
        if self.is_curved:
            return self.exponential.best_ratio(windows)
        return float(self.axis.ratio(windows))


def rival_of(linear: Extrapolation, trends: list[Trend]) -> Extrapolation | None:
    """The model to use instead, where curvature moves the linear estimate by enough to matter."""
    if not any(trend.is_curved for trend in trends):
        return None
    design = Design(regions=linear.design.regions, uncertainty=linear.design.uncertainty)
    rival: Extrapolation
    if len(trends) == 1:
        rival = Exponential(replace(design, shape="exponential"), linear.counts, 0, linear.profiles)
        bias = linear.estimate - trends[0].ratio(trends[0].axis.sidebands) * linear.counts[0]
    else:
        # The corners cancel the curvature of one axis, where the other is straight.
        sides = [1 / trend.ratio(trend.axis.sidebands) for trend in trends]
        corners = 1 / float(np.prod([trend.ratio(trend.axis.corners) for trend in trends]))
        counts = tuple(int(profile.counts[0].sum()) for profile in linear.profiles)
        met = round(linear.corner * sides[0] * sides[1] / corners)
        rival = Abcd(replace(design, shape="abcd", has_corners=True), counts, met)
        bias = (linear.echo(sides, corners) - 1) * sum(counts) / sum(sides)
    return rival if abs(bias) > _NOTABLE_SHIFT * linear.variance**0.5 else None


def misfits(trends: list[Trend], cancels: bool) -> list[Trend]:
    """Those that no line describes. In 2D, one straight axis may be enough for the estimate."""
    bad = [trend for trend in trends if trend.line_quality < THREE_SIGMA]
    others = [trend for trend in trends if trend not in bad and not trend.is_curved]
    return [] if cancels and others else bad
