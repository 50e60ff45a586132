"""The ARGUS background, x √(1 - x²/E²) exp(θx²), below a known end point E."""

import numpy as np

from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.shaped import Shaped
from hepulim._stats.numerics.spectra import Spectrum


class Argus(Shaped):
    shape = "argus"
    parameter = "end point"
    statistic = np.square

    @classmethod
    def description(cls, design: Design) -> str:
        return (
            f"is an ARGUS function with end point {design.parameter:.10g}, fitted to the sidebands"
        )

    @classmethod
    def range_problem(cls, design: Design, edges: list[float]) -> str | None:
        if edges[0] < 0:
            return f"an ARGUS function needs x >= 0, but a window starts at {edges[0]:.10g}"
        if edges[-1] > (end := design.parameter or 0):
            return (
                f"a window reaches {edges[-1]:.10g}, beyond the ARGUS end point {end:.10g}, where "
                "there is no background. End the window there, or correct the end point."
            )
        return None

    @property
    def spectrum(self) -> Spectrum:
        return Spectrum(end=float(self.scaled(self.design.parameter)))
