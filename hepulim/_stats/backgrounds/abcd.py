"""Two independent variables of any shape: the background is N_x N_y / N_cb."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.geometry import Window
from hepulim._base.profiles import Slicing
from hepulim._stats.backgrounds.controls import Design, Lack, equal_edges
from hepulim._stats.backgrounds.goodness import THREE_SIGMA, independence
from hepulim._stats.backgrounds.ratio import Ratio
from hepulim._stats.numerics.series import Floats, Ints


class Abcd(Ratio):
    shape = "abcd"

    @classmethod
    def lacks(cls, design: Design) -> Iterator[Lack]:
        if not (design.is_split and design.has_corners):
            yield Lack(
                "background_shape",
                "abcd needs two axes with sidebands, or counts with sideband: [x, y] and a corner",
            )
        elif any(sorted(axis.corners) != sorted(axis.sidebands) for axis in design.axes):
            message = (
                "with abcd the corner bands are where both axes' sidebands meet. Remove corners."
            )
            yield Lack("regions", message)
        yield from design.idle_scales()

    @classmethod
    def slicings(cls, design: Design) -> tuple[Slicing, ...]:
        return tuple(
            Slicing(index, tuple(map(_ladder, sorted(axis.sidebands))))
            for index, axis in enumerate(design.axes)
        )

    @classmethod
    def description(cls, design: Design) -> str:
        return "is from the ABCD method"

    @property
    def regions(self) -> dict[str, float]:
        return {"sideband_x": self.counts[0], "sideband_y": self.counts[1], "corners": self.corner}

    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        """To first order, at the posterior means of the three counts."""
        x, y, c = (count + 1 for count in self.regions.values())
        return x * y / c * (sidebands[0] / x + sidebands[1] / y - corner / c)

    def expected_beside(self, axis: int, starts: Ints) -> tuple[Floats, Floats] | None:
        """The corner bands' shape, scaled to the sidebands."""
        if not self.corner:
            return None
        count, corners = self.counts[axis], np.add.reduceat(self.profiles[axis].counts[1], starts)
        shares = corners / self.corner
        variances = (count + 1) * shares**2 + count**2 * shares * (1 - shares) / self.corner
        return count * shares, np.sqrt(variances)

    def cautions(self) -> list[Caution]:
        cautions = self.empty_denominator("corner bands", "Widen the sidebands.")
        axes = self.design.axes
        p_values = [independence(profile.counts) for profile in self.profiles]
        if min(p_values, default=1) < THREE_SIGMA:
            ours, theirs = axes if p_values[0] <= p_values[1] else axes[::-1]
            text = (
                f"abcd takes the variables as independent, but in its sidebands {ours.name} is "
                f"distributed differently inside and outside the signal window of {theirs.name} "
                f"(p = {min(p_values):.2g}). Move the sidebands closer, choose other variables, or "
                "allow for it with extrapolation_uncertainty."
            )
            cautions.append(Caution("shape_misfit", text))
        return cautions


def _ladder(window: Window) -> tuple[float, ...]:
    """Slices of every size, since the events may crowd at either edge and on any scale."""
    low, high = window
    if math.isinf(high - low):
        steps = 2.0 ** np.arange(-20, 40, 0.5)
        return tuple(np.unique([low, high, *(low + steps if math.isinf(high) else high - steps)]))
    steps = (high - low) * 2.0 ** np.arange(-20, -5)
    return tuple(np.unique([*equal_edges(window), *(low + steps), *(high - steps)]))
